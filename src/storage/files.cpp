#include "piola/storage/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <iterator>
#include <random>
#include <utility>

#include "piola/petsc/collective.hpp"

namespace piola {

namespace fs = std::filesystem;

Failure write_error(const fs::path& path, int error_number) {
  const bool full = error_number == ENOSPC || error_number == EDQUOT || error_number == EFBIG;
  return output_error(fmt::format("Could not write {}: {}. {}", path.string(), std::strerror(error_number),
                                  full
                                      ? "What was written before is intact. Make room, then go on with -restart latest."
                                      : "Name a folder that you can write to with -output_dir."));
}

void on_disk(MPI_Comm comm, const std::function<void()>& work) {
  on_first_rank(comm, [&] {
    try {
      work();
    } catch (const fs::filesystem_error& error) {
      throw write_error(error.path1(), error.code().value());
    }
  });
}

File::File(fs::path path, int flags)
    : path_(std::move(path)), descriptor_(open(path_.c_str(), flags | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) throw write_error(path_, errno);
}

File::~File() { close(descriptor_); }

void File::append(std::string_view bytes) {
  const off_t end = lseek(descriptor_, 0, SEEK_END);
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (const int cause = errno; cause != EINTR) {
      [[maybe_unused]] const int undone = ftruncate(descriptor_, end);
      throw write_error(path_, cause);
    }
  }
}

void File::write_at(std::int64_t offset, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = pwrite(descriptor_, bytes.data(), bytes.size(), offset);
    if (written < 0 && errno != EINTR) throw write_error(path_, errno);
    if (written < 0) continue;
    bytes.remove_prefix(written);
    offset += written;
  }
}

void File::reserve(std::int64_t size) {
#ifdef __linux__
  if (fallocate(descriptor_, 0, 0, size) == 0) return;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) throw write_error(path_, errno);
#endif
  // Some parallel file systems cannot set space aside.
  if (std::cmp_less(fs::space(path_).available, size)) throw write_error(path_, ENOSPC);
  if (ftruncate(descriptor_, size) != 0) throw write_error(path_, errno);
}

void File::sync() {
  if (fsync(descriptor_) != 0 && errno != EINVAL) throw write_error(path_, errno);
}

bool File::try_lock() { return flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK; }

bool File::has_its_path() const {
  struct stat opened {};
  struct stat named {};
  return fstat(descriptor_, &opened) == 0 && stat(path_.c_str(), &named) == 0 && opened.st_ino == named.st_ino;
}

fs::path new_partial_path(const fs::path& path) {
  std::random_device chance;
  return fs::path(path).replace_extension(fmt::format(".{:08x}{}.partial", chance(), path.extension().string()));
}

bool is_leftover_of(const fs::path& file, const fs::path& path) {
  const std::string name = file.filename();
  return name.starts_with(path.stem().string() + '.') &&
         name.find(path.extension().string() + ".partial") != std::string::npos;
}

void replace_file(const fs::path& path, std::string_view text) {
  // Only one process ever opens this name, so it need not be a new one.
  const fs::path partial = fs::path(path) += ".partial";
  try {
    File(partial, O_WRONLY | O_CREAT | O_TRUNC).append(text);
  } catch (const Failure&) {
    std::error_code ignored;
    fs::remove(partial, ignored);
    throw;
  }
  fs::rename(partial, path);
}

std::string file_contents(const fs::path& path) {
  if (!fs::is_regular_file(path)) return {};
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

}  // namespace piola
