#pragma once

#include <optional>
#include <string>
#include <vector>

// PETSc's options, named without the dash.

namespace piola {

/// The value, which may be empty, if the option is set. That counts as a use.
std::optional<std::string> find_option(const std::string& name);
void set_option(const std::string& name, const std::string& value);
/// Sets an option unless it is set, and returns the value in force.
std::string default_option(const std::string& name, const std::string& value);
double real_option(const std::string& name, double fallback);
/// Those that nothing has read.
std::vector<std::string> unread_options();

}  // namespace piola
