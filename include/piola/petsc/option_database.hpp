#pragma once

#include <optional>
#include <string>
#include <vector>

// PETSc's options database. Options are named without the dash.

namespace piola {

/// The value, which may be empty, if the option is set. This marks it as used, for -options_left.
std::optional<std::string> find_option(const std::string& name);
/// Whether the name of any option has this prefix. This marks none as used.
bool has_option_under(const std::string& start);
void set_option(const std::string& name, const std::string& value);
/// Sets an option unless it is set, and returns the value in force.
std::string default_option(const std::string& name, const std::string& value);
double real_option(const std::string& name, double fallback);

/// Puts defaults into the database, and removes them on destruction.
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

/// The options that nothing has used, as -options_left lists them.
std::vector<std::string> unread_options();

}  // namespace piola
