#pragma once

#include <string>
#include <vector>

namespace piola {

/// Physical groups as the user wrote them, by name or number, and the option to quote in a message about them.
struct GroupNames {
  std::string option;  ///< such as "-bc_clamp" or "-bc_velocity_inlet"
  std::vector<std::string> names;
};

}  // namespace piola
