#pragma once

#include <array>
#include <string>
#include <vector>

#include "piola/output/monitors/probes.hpp"
#include "piola/system/measures/loads.hpp"
#include "piola/system/measures/measures.hpp"

namespace piola {

/// The columns of history.csv and their values. Every call is collective.
class Monitors {
 public:
  /// Throws an input error for a probe outside the mesh, an unknown group, or two columns of one name.
  explicit Monitors(const Model& model);

  [[nodiscard]] const std::vector<std::string>& columns() const { return columns_; }
  /// One value for each of `columns`. Warns once of a step above the stability bound, of a cell near inversion,
  /// and of solid cells that come apart.
  std::vector<double> row(const Solution& solution, const StepReport& report, double cycle_change);
  /// Not collective. The values of a row that the user asked for, with a line for each probe, force and so on.
  [[nodiscard]] std::vector<std::string> results_text(const std::vector<double>& row) const;

 private:
  /// Consecutive columns that belong to one request.
  struct Result {
    const char* kind;
    std::size_t first, count;
  };

  void add_column(const std::string& name);
  /// Adds the columns `name` + each suffix.
  void add_result(const char* kind, const std::string& name, const std::vector<std::string>& suffixes);
  void warn_of_long_step(const Health& health, double time);
  void warn_of_compression(Region region, const Compression& compression, double time);
  void warn_of_gap(const Solution& solution);

  const Model& model_;
  Measures measures_;
  Probes probes_;
  std::vector<FluidLoad> forces_, torques_;
  std::vector<std::vector<bool>> reactions_;  ///< the group sets of each
  std::vector<std::string> columns_;
  std::vector<Result> results_;
  bool warned_of_step_ = false;
  bool warned_of_gap_ = false;
  std::array<double, 2> warn_below_;    ///< by Region, the ratio of volumes for the next warning
  std::array<double, 2> last_ratio_{};  ///< by Region, the least ratio in the row before; 0 before the first
};

}  // namespace piola
