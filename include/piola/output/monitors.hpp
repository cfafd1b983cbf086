#pragma once

#include <string>
#include <vector>

#include "piola/output/probes.hpp"
#include "piola/system/measures.hpp"

namespace piola {

/// The columns of history.csv and their values. Every call is collective.
class Monitors {
 public:
  /// Throws an input error for a probe outside the mesh, an unknown group, or two columns of one name.
  Monitors(const Case& setup, const Mesh& mesh);

  [[nodiscard]] const std::vector<std::string>& columns() const { return columns_; }
  /// Warns the first time that the step is above the bound of stability.
  std::vector<double> row(const Solution& solution, const StepReport& report);

 private:
  Measures measures_;
  Probes probes_;
  std::vector<std::string> columns_;
  bool warned_ = false;
};

}  // namespace piola
