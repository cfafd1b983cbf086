#pragma once

#include <optional>
#include <string>
#include <vector>

// PETSc's options, named without the dash.

namespace piola {

/// The value, which may be empty, if the option is set. That counts as a use.
std::optional<std::string> find_option(const std::string& name);
/// Whether the name of any option starts so. That is no use of it.
bool has_option_under(const std::string& start);
void set_option(const std::string& name, const std::string& value);
/// Sets an option unless it is set, and returns the value in force.
std::string default_option(const std::string& name, const std::string& value);
double real_option(const std::string& name, double fallback);

/// Defaults that hold for as long as it lives.
class ScopedDefaults {
 public:
  ScopedDefaults() = default;
  ScopedDefaults(const ScopedDefaults&) = delete;
  ScopedDefaults& operator=(const ScopedDefaults&) = delete;
  ~ScopedDefaults();

  /// As `default_option`.
  std::string set(const std::string& name, const std::string& value);
  void set(const std::string& prefix, std::initializer_list<std::pair<const char*, const char*>> settings);

 private:
  std::vector<std::string> names_;
};

/// Those that nothing has read.
std::vector<std::string> unread_options();

}  // namespace piola
