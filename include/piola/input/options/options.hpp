#pragma once

#include <petscsys.h>

#include <string>
#include <vector>

#include "piola/input/options/option.hpp"
#include "piola/petsc/session.hpp"

namespace piola {

/// The options in force: each name once, ours recognised, paths absolute.
class Options {
 public:
  /// Of entries that set the same thing the last wins. Throws an input error for a mistyped name.
  explicit Options(const std::vector<Option>& entries = {});

  /// In the order in which they were last given.
  [[nodiscard]] const std::vector<Option>& entries() const { return entries_; }
  /// The option of that name, without the dash, or null.
  [[nodiscard]] const Option* find(const std::string& name) const;
  /// All that spell a name in the option table, such as "probe_NAME".
  [[nodiscard]] std::vector<Option> find_all(const std::string& pattern) const;
  /// What is not ours, for `Session`.
  [[nodiscard]] PetscOptionList petsc_options() const;
  /// True also when there are no options at all.
  [[nodiscard]] bool wants_help() const;
  [[nodiscard]] bool wants_version() const;
  /// An option file that reads back as these options from any directory.
  [[nodiscard]] std::string as_text() const;

 private:
  std::vector<Option> entries_;
};

/// Collective, and needs only MPI. `arguments` is the command line without the program's name. It overrides the files
/// that it names, which rank 0 reads.
Options read_options(MPI_Comm comm, const std::vector<std::string>& arguments);

}  // namespace piola
