#include "piola/mesh/reading/text_checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "piola/input/text.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

/// The number of lines, blank ones aside, up to the end of the section.
std::size_t count_entries(std::istream& stream) {
  std::size_t count = 0;
  for (std::string line; std::getline(stream, line) && !line.starts_with('$');) {
    if (!std::ranges::all_of(line, is_blank)) ++count;
  }
  return count;
}

/// A script with spaces in place of its comments and strings, line breaks kept.
std::string bare_code(std::string script) {
  for (std::size_t start = 0; start < script.size();) {
    const std::string_view rest = std::string_view(script).substr(start);
    const std::string_view closer = rest.starts_with("//")   ? "\n"
                                    : rest.starts_with("/*") ? "*/"
                                    : rest.starts_with('"')  ? "\""
                                    : rest.starts_with('\'') ? "'"
                                                             : "";
    if (closer.empty()) {
      ++start;
      continue;
    }
    const std::size_t close = script.find(closer, start + closer.size());
    for (const std::size_t end = close == std::string::npos ? script.size() : close + closer.size(); start < end;
         ++start) {
      if (script[start] != '\n') script[start] = ' ';
    }
  }
  return script;
}

bool has_word(std::string line, const std::string& word) {
  std::ranges::replace_if(
      line, [](char c) { return !is_name_character(c); }, ' ');
  return (' ' + line + ' ').find(' ' + word + ' ') != std::string::npos;
}

}  // namespace

void check_list_counts(const std::filesystem::path& mesh, const std::string& name) {
  std::ifstream stream(mesh, std::ios::binary);
  double version = 0;
  for (std::string line; std::getline(stream, line);) {
    const std::string section = trimmed(line);
    const bool starts_the_mesh = section == "$Nodes" || section == "$Elements";
    if (section == "$MeshFormat") {
      int is_binary = 1;
      stream >> version >> is_binary;
      if (is_binary != 0) return;
    } else if (starts_the_mesh && version >= 3) {
      return;  // MSH 4 lists come in blocks, where Gmsh itself reports a surplus line
    } else if (std::size_t count = 0; (starts_the_mesh || section == "$PhysicalNames") && stream >> count) {
      const std::size_t entries = count_entries(stream);
      if (entries == count) continue;
      throw input_error(fmt::format("{}: {} announces {} entries and has {}. Correct the count, or export it again.",
                                    name, section, count, entries));
    }
  }
}

void check_script(const std::filesystem::path& script) {
  const std::string name = script.filename().string();
  std::ostringstream bytes;
  bytes << std::ifstream(script, std::ios::binary).rdbuf();
  if (bytes.str().find('\0') != std::string::npos) {
    throw input_error(fmt::format("{} is in UTF-16 or is not text, and Gmsh cannot run it. Save it as UTF-8.", name));
  }
  const std::vector<std::string> lines = split_at(bare_code(bytes.str()), '\n');
  for (std::size_t line = 0; line < lines.size(); ++line) {
    if (has_word(lines[line], "Exit")) {
      throw input_error(fmt::format("{}, line {}: Exit would end the whole run. Remove it.", name, line + 1));
    }
  }
  const std::size_t first_end = lines.back().find(';');
  if (first_end != std::string::npos && first_end + 1 < lines.back().size()) {
    throw input_error(
        fmt::format("{}, line {}: Gmsh runs only the first statement of a last line that has no line break. Add one.",
                    name, lines.size()));
  }
}

}  // namespace piola
