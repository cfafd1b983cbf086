#pragma once

#include "piola/input/case.hpp"
#include "piola/input/formulas/formula_scope.hpp"
#include "piola/input/options/options.hpp"

namespace piola {

/// Compiles the options that hold formulas. Make it after `read_time`: it checks that tables cover the run.
class FormulaReader {
 public:
  /// Collective. Reads the definitions and the tables.
  FormulaReader(MPI_Comm comm, const Options& options, Case& setup);

  [[nodiscard]] const FormulaScope& scope() const { return scope_; }
  /// The time that the run is sure to reach.
  [[nodiscard]] double end() const { return end_; }

  /// `last` is the last time at which the formula is needed.
  [[nodiscard]] Formula scalar(const Option& option, double last) const;
  VectorFormula vector(const Option& option, double last);
  /// These may use names that are not defined, such as the mesh's data, and need `bound_to` before they are evaluated.
  /// The names are added to MeshSettings::data.
  Formula open_scalar(const Option& option, double last);
  VectorFormula open_vector(const Option& option, double last);

 private:
  VectorFormula checked(VectorFormula formula, const Option& option, double last);
  void request_data(const Formula& formula);
  /// Checks that its tables cover the run, and lists it among the loads that step control watches.
  void register_formula(const Formula& formula, double last) const;

  const Options& options_;
  FormulaScope scope_;
  Case& setup_;
  double end_;
};

/// For an option such as -table_NAME_period, which only qualifies another.
void require_base_options(const Options& options, const std::string& pattern, const std::string& base_prefix);

}  // namespace piola
