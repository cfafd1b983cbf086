#pragma once

#include <vector>

#include "piola/system/assembly/trace_matrix.hpp"

namespace piola {

/// The derivative of the Equations, statically condensed. With a cell's block split as [A B; C D], its own unknowns
/// first, it keeps A^-1, A^-1 B and C, and assembles D - C A^-1 B. A symmetric block needs no C, since C A^-1 is the
/// transpose of A^-1 B. All calls are collective.
class Jacobian {
 public:
  explicit Jacobian(Equations& equations);

  /// Recomputes it at a state, moved on at its present rates for the time `lead`.
  void update(Vec state, double lead = 0);
  [[nodiscard]] TraceMatrix& trace_matrix() { return matrix_; }
  [[nodiscard]] Mat condensed() const { return matrix_.handle(); }

  /// The first half of a solve: the condensed system's right-hand side, and a part of the solution.
  void condense(Vec right_side, Vec traces, Vec solution);
  /// The second half: completes `solution` from the solved traces.
  void back_substitute(Vec traces, Vec solution);
  /// y = J x, on whole states.
  void multiply(Vec x, Vec y);

 private:
  /// An element with unknowns of its own. Those follow one another in the state.
  struct Condensed {
    std::span<const PetscInt> rows, columns;  ///< past its own
    PetscInt first;
    Matrix inverse, response, coupling;  ///< A^-1, A^-1 B and C, which has no rows in a symmetric block
  };
  /// Local arrays that scale a physical block, with 0 for what is fixed.
  struct Factors {
    std::vector<double> rows, columns;
  };

  [[nodiscard]] Factors factors() const;
  /// Turns a physical block into one of the scaled, constrained equations.
  void transform(const Factors& factors, const Element& element, Matrix block);
  /// Puts the traces with their ghosts in `local_`.
  void spread(std::span<const double> traces);
  /// own += factor A^-1 B traces, with the traces in `local_`.
  void add_response(const Condensed& cell, double factor, double* own);
  /// sums += factor C own, where `rows` is A own.
  void add_coupling(const Condensed& cell, double factor, const double* own, const double* rows,
                    std::vector<double>& sums);
  /// to[displacement] += factor * the change that from[leader] gives it.
  void follow(double factor, std::span<const double> from, std::span<double> to) const;

  Equations& equations_;
  const Layout& layout_;
  TraceMatrix matrix_;
  std::vector<Condensed> cells_;
  std::vector<double> storage_;
  std::vector<double> local_, scratch_;
  std::vector<Event> term_events_;
  Event condensing_{"Condense"}, inserting_{"Insert"}, substituting_{"CellSolves"};
};

}  // namespace piola
