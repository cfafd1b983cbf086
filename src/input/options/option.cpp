#include "piola/input/options/option.hpp"

#include <fmt/core.h>

#include "piola/input/options/option_table.hpp"
#include "piola/input/text.hpp"

namespace piola {

Failure option_error(const Option& option, const std::string& complaint) {
  const bool is_path = option.spec != nullptr && option.spec->takes_path();
  return input_error(fmt::format("{}{}-{}{}{}: {}", option.origin, option.origin.empty() ? "" : ": ",
                                 abridged(option.name), option.value.empty() ? "" : " ",
                                 is_path ? option.value : abridged(option.value), complaint));
}

}  // namespace piola
