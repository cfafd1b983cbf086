#include "piola/petsc/option_database.hpp"

#include "piola/petsc/check.hpp"

namespace piola {

std::optional<std::string> find_option(const std::string& name) {
  const char* value = nullptr;
  PetscBool found = PETSC_FALSE;
  check(PetscOptionsFindPair(nullptr, nullptr, ("-" + name).c_str(), &value, &found));
  if (found == PETSC_FALSE) return std::nullopt;
  return value != nullptr ? value : "";
}

bool has_option_under(const std::string& start) {
  char* all = nullptr;
  check(PetscOptionsGetAll(nullptr, &all));
  const bool found = (" " + std::string(all)).find(" -" + start) != std::string::npos;
  check(PetscFree(all));
  return found;
}

void set_option(const std::string& name, const std::string& value) {
  check(PetscOptionsSetValue(nullptr, ("-" + name).c_str(), value.c_str()));
}

std::string default_option(const std::string& name, const std::string& value) {
  if (const std::optional<std::string> given = find_option(name)) return *given;
  set_option(name, value);
  return value;
}

double real_option(const std::string& name, double fallback) {
  check(PetscOptionsGetReal(nullptr, nullptr, ("-" + name).c_str(), &fallback, nullptr));
  return fallback;
}

ScopedDefaults::~ScopedDefaults() {
  for (const std::string& name : names_) static_cast<void>(PetscOptionsClearValue(nullptr, name.c_str()));
}

std::string ScopedDefaults::set(const std::string& name, const std::string& value) {
  if (!find_option(name)) names_.push_back("-" + name);
  return default_option(name, value);
}

void ScopedDefaults::set(const std::string& prefix,
                         std::initializer_list<std::pair<const char*, const char*>> settings) {
  for (const auto& [name, value] : settings) set(prefix + name, value);
}

std::vector<std::string> unread_options() {
  PetscInt count = 0;
  char** names = nullptr;
  char** values = nullptr;
  check(PetscOptionsLeftGet(nullptr, &count, &names, &values));
  std::vector<std::string> unread(names, names + count);
  check(PetscOptionsLeftRestore(nullptr, &count, &names, &values));
  return unread;
}

}  // namespace piola
