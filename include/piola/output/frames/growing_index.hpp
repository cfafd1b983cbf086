#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "piola/storage/files.hpp"

namespace piola {

/// A file of XML or JSON that lists entries between a head and a tail. It is well formed at every moment, also when the
/// process is killed, and the bytes written stay in proportion to its size.
///
/// It is padded with blanks before the tail. A new entry overwrites blanks within one page of the file, a write that
/// a signal cannot split. When the padding runs out, the file is replaced atomically by one of twice the size.
class GrowingIndex {
 public:
  /// Replaces the file by one with these entries, or removes it if there are none.
  GrowingIndex(std::filesystem::path path, std::string head, std::string separator, std::string tail,
               const std::vector<std::string>& entries);

  void add(const std::string& entry);

 private:
  void rewrite();

  std::filesystem::path path_;
  std::string separator_, tail_;
  std::string text_;  ///< the head and the entries
  bool is_empty_ = true;
  std::size_t first_blank_ = 0, blanks_end_ = 0;  ///< offsets in the file
};

}  // namespace piola
