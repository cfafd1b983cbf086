#include "piola/input/options/paths.hpp"

#include <dlfcn.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "piola/input/suggest.hpp"
#include "piola/input/text.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;

/// They are in share/piola, beside this library in a build tree and beside its lib/ when installed.
std::vector<fs::path> shipped_files(const std::string& folder) {
  std::error_code error;
  Dl_info library{};
  if (dladdr(reinterpret_cast<void*>(&shipped_files), &library) == 0) return {};
  const fs::path beside = fs::canonical(library.dli_fname, error).parent_path();
  std::vector<fs::path> files;
  for (const fs::path& root : {beside, beside.parent_path()}) {
    if (beside.empty() || !files.empty()) break;
    const fs::path place = fs::canonical(root / "share" / "piola" / folder, error);
    files.assign(fs::directory_iterator(place, error), fs::directory_iterator());
  }
  std::ranges::sort(files);
  return files;
}

}  // namespace

fs::path named_path(const Option& option) {
  const char* home = std::getenv("HOME");
  if (option.value.starts_with("~/") && home != nullptr) return fs::path(home) / option.value.substr(2);
  return option.directory / option.value;
}

fs::path named_or_shipped_file(const Option& option, const std::string& folder) {
  const fs::path name = option.value;
  fs::path near = named_path(option);
  std::error_code ignored;
  if (name.has_parent_path() || (fs::exists(near, ignored) && !fs::is_directory(near, ignored))) return near;
  std::vector<std::string> names;
  for (const fs::path& file : shipped_files(folder)) {
    const fs::path comparable = name.has_extension() ? file.filename() : file.stem();
    if (comparable == name) return file;
    if (!name.has_extension() || file.extension() == name.extension()) names.push_back(comparable.string());
  }
  if (const auto match = closest_match(option.value, names)) {
    throw option_error(option, "there is no file " + near.string() + ". Did you mean Piola's own " + *match + "?");
  }
  return near;
}

fs::path absolute_path(const fs::path& file) {
  std::error_code error;
  fs::path whole = fs::absolute(file, error);
  const fs::path folder = fs::weakly_canonical(whole.parent_path(), error);
  return error ? whole : folder / whole.filename();
}

void check_viewer_file(const Option& option, const fs::path& output_folder) {
  const auto name_has = [&option](const char* word) { return option.name.find(word) != std::string::npos; };
  if (option.spec != nullptr || !(name_has("view") || name_has("monitor") || name_has("converged_reason"))) return;
  const std::vector<std::string> parts = split_at(option.value, ':');  // type:file:format:mode
  if (parts.size() < 2 || parts[1].empty() || parts[1].find('$') != std::string::npos) return;
  if (parts[1] == "stdout" || parts[1] == "stderr" || parts[0] == "draw" || parts[0] == "socket") return;
  const fs::path file = absolute_path(parts[1]);
  if (file.parent_path() == absolute_path(output_folder / "file").parent_path()) return;
  std::error_code ignored;
  const fs::path changed = fs::exists(file, ignored) ? file : file.parent_path() / "";
  if (fs::is_directory(file, ignored) || access(changed.c_str(), W_OK) != 0)
    throw option_error(option,
                       "that file cannot be written. Name one in a folder that exists and that you can write to.");
}

}  // namespace piola
