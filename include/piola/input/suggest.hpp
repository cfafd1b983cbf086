#pragma once

#include <optional>
#include <string>
#include <vector>

namespace piola {

/// The candidate that `word` is most likely a typo of, ignoring letter case; none if all are too far off.
std::optional<std::string> closest_match(const std::string& word, const std::vector<std::string>& candidates);

/// " Did you mean <prefix><match>?" for the closest match, or nothing.
std::string did_you_mean(const std::string& word, const std::vector<std::string>& candidates,
                         const std::string& prefix = "");

/// How many letters must be inserted, dropped, changed or swapped with a neighbour, ignoring case.
std::size_t edit_distance(const std::string& first, const std::string& second);

}  // namespace piola
