#include "piola/input/suggest.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>

namespace piola {
namespace {

bool same_letter(unsigned char first, unsigned char second) { return std::tolower(first) == std::tolower(second); }

}  // namespace

std::size_t edit_distance(const std::string& first, const std::string& second) {
  std::vector<std::size_t> row(second.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> previous = row;
  std::vector<std::size_t> older = row;
  for (std::size_t i = 1; i <= first.size(); ++i) {
    older.swap(previous);
    previous.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= second.size(); ++j) {
      const std::size_t change = same_letter(first[i - 1], second[j - 1]) ? 0 : 1;
      row[j] = std::min({previous[j] + 1, row[j - 1] + 1, previous[j - 1] + change});
      if (i > 1 && j > 1 && same_letter(first[i - 1], second[j - 2]) && same_letter(first[i - 2], second[j - 1])) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

std::optional<std::string> closest_match(const std::string& word, const std::vector<std::string>& candidates) {
  std::optional<std::string> best;
  std::size_t too_far = std::min(word.size(), std::clamp<std::size_t>((word.size() + 1) / 3, 1, 3) + 1);
  for (const std::string& candidate : candidates) {
    if (word.size() >= candidate.size() + too_far) continue;
    const std::size_t distance = edit_distance(word, candidate);
    if (distance < too_far) {
      too_far = distance;
      best = candidate;
    }
  }
  return best;
}

std::string did_you_mean(const std::string& word, const std::vector<std::string>& candidates,
                         const std::string& prefix) {
  const auto match = closest_match(word, candidates);
  return match ? " Did you mean " + prefix + *match + "?" : "";
}

}  // namespace piola
