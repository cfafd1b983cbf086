#pragma once

#include <petscsys.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "piola/petsc/errors.hpp"

namespace piola {

/// The output error for a file that could not be written, with advice for that `errno`.
Failure write_error(const std::filesystem::path& path, int error_number);

/// Collective. Runs `work` on rank 0; what the file system refuses becomes an output error on all ranks.
void on_disk(MPI_Comm comm, const std::function<void()>& work);

/// An open file. Every failure is an output error.
class File {
 public:
  /// `flags` are those of POSIX `open`.
  File(std::filesystem::path path, int flags);
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  /// Adds all of `bytes` at the end, or else nothing.
  void append(std::string_view bytes);
  /// Replaces the bytes from `offset` on.
  void write_at(std::int64_t offset, std::string_view bytes);
  /// Claims the space to grow to `size` bytes, so that writing them cannot meet a full disk.
  void reserve(std::int64_t size);
  /// Returns when the contents would survive a power cut.
  void sync();
  /// False while another process holds the lock. True also on a file system without locks.
  bool try_lock();
  /// False once its path has been removed or given to another file.
  [[nodiscard]] bool has_its_path() const;

 private:
  std::filesystem::path path_;
  int descriptor_;
};

/// A name under which to write a file before it takes its own: STEM.TOKEN.EXTENSION.partial. It is never the same
/// twice, since a client of a network file system may remember an old name for a file that has been renamed.
std::filesystem::path new_partial_path(const std::filesystem::path& path);

/// Whether `file` was left by a killed attempt to write `path`: the partial file, or one that MPI keeps beside it.
bool is_leftover_of(const std::filesystem::path& file, const std::filesystem::path& path);

/// Gives a file new contents. A reader, or a run killed meanwhile, finds all of the old or all of the new.
void replace_file(const std::filesystem::path& path, std::string_view text);

/// A file's contents; empty if it cannot be read.
std::string file_contents(const std::filesystem::path& path);

}  // namespace piola
