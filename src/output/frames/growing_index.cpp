#include "piola/output/frames/growing_index.hpp"

#include <fcntl.h>

#include <algorithm>
#include <utility>

#include "piola/input/text.hpp"

namespace piola {
namespace {

constexpr std::size_t page_bytes = 4096;
/// libxml2, which ParaView reads with, refuses a run of text above 10 MB.
constexpr std::size_t most_blanks = 8 << 20;

}  // namespace

GrowingIndex::GrowingIndex(std::filesystem::path path, std::string head, std::string separator, std::string tail,
                           const std::vector<std::string>& entries)
    : path_(std::move(path)),
      separator_(std::move(separator)),
      tail_(std::move(tail)),
      text_(std::move(head) + joined(entries, separator_)),
      is_empty_(entries.empty()) {
  if (is_empty_) {
    std::filesystem::remove(path_);
  } else {
    rewrite();
  }
}

void GrowingIndex::add(const std::string& entry) {
  const std::string addition = std::exchange(is_empty_, false) ? entry : separator_ + entry;
  text_ += addition;
  const std::size_t left_in_page = page_bytes - first_blank_ % page_bytes;
  const std::size_t offset = first_blank_ + (addition.size() <= left_in_page ? 0 : left_in_page);
  if (addition.size() > page_bytes || offset + addition.size() > blanks_end_ || !std::filesystem::exists(path_)) {
    return rewrite();
  }
  File(path_, O_WRONLY).write_at(static_cast<std::int64_t>(offset), addition);
  first_blank_ = offset + addition.size();
}

void GrowingIndex::rewrite() {
  const std::size_t blanks = std::min(text_.size(), most_blanks);
  replace_file(path_, text_ + std::string(blanks, ' ') + tail_);
  first_blank_ = text_.size();
  blanks_end_ = first_blank_ + blanks;
}

}  // namespace piola
