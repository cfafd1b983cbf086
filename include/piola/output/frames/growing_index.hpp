#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "piola/storage/files.hpp"

namespace piola {

/// A file of XML or JSON that lists entries between a head and a tail. It is whole at every moment, also when the
/// process is killed, and the bytes written stay in proportion to its size.
///
/// It keeps a run of blanks before the tail. A new entry overwrites some of them within one page of the file, which
/// a signal cannot cut short. When they run out, the file is replaced by one with more.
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
