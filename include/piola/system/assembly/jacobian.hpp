#pragma once

#include <vector>

#include "piola/system/assembly/stored_matrix.hpp"
#include "piola/system/assembly/trace_matrix.hpp"

namespace piola {

/// The Jacobian of the Equations, with static condensation. A cell's block couples its interior unknowns x to the
/// traces and mesh nodes t:
///
///     [A B] [x]   [f]
///     [C D] [t] = [g]
///
/// The Schur complements S = D - C A^-1 B are assembled. A solve of the whole system is then
///
///     condense           r = g - C A^-1 f
///     (the caller)       S t = r
///     back_substitute    x = A^-1 f - A^-1 B t
///
/// Each cell keeps A^-1, A^-1 B and C. A symmetric block needs no C, since C A^-1 is the transpose of A^-1 B. All calls
/// are collective.
class Jacobian {
 public:
  /// With `single` the fluid's cells keep their matrices in single precision, which halves their memory and the time to
  /// read them. Newton's method makes up for the lost digits, and each update is still divergence-free to round-off.
  explicit Jacobian(Equations& equations, bool single = false);

  /// Recomputes it at the state extrapolated by the time `lead` at its present rates. A Jacobian that is to serve
  /// several steps is best taken between them.
  void update(Vec state, double lead = 0);
  [[nodiscard]] TraceMatrix& trace_matrix() { return matrix_; }
  [[nodiscard]] Mat condensed() const { return matrix_.handle(); }

  /// Writes r into `traces`, and A^-1 f into `solution`.
  void condense(Vec right_side, Vec traces, Vec solution);
  /// Completes the `solution` that `condense` began, given t in `traces`.
  void back_substitute(Vec right_side, Vec traces, Vec solution);
  /// y = J x, on whole states.
  void multiply(Vec x, Vec y);

 private:
  /// An element with interior unknowns. Those are consecutive in the state, from `first` on.
  struct Condensed {
    std::span<const PetscInt> rows, columns;  ///< those of t
    PetscInt first;
    int own;
    StoredMatrix inverse{}, response{}, coupling{};  ///< A^-1, A^-1 B and C, which has no rows in a symmetric block
    /// If those are rounded: the rows of A that hold div u = 0, which come first, and their columns of A^-1.
    StoredMatrix divergence{}, correction{};
  };
  /// Local arrays with the factor on each row and column of a block in physical units; 0 for a fixed unknown.
  struct Factors {
    std::vector<double> rows, columns;
  };

  [[nodiscard]] Factors factors() const;
  /// Scales a term's block, and projects the rows and columns of partly free nodes on their free directions.
  void transform(const Factors& factors, const Element& element, Matrix block);
  /// Replaces D in a cell's block by the Schur complement, and keeps the other factors.
  void eliminate_interior(Matrix block, Condensed& cell);
  /// Copies t, with its ghosts, into `local_`.
  void load_traces(std::span<const double> traces);
  /// One step of iterative refinement in the equations div u = 0, whose right side is `wanted`. They have no entry in
  /// B.
  void restore_divergence(const Condensed& cell, const double* wanted, double* own);
  /// own += factor A^-1 B t, with t in `local_`.
  void add_response(const Condensed& cell, double factor, double* own);
  /// sums += factor C own. `rows` must be A own, from which a symmetric block gets that product.
  void add_coupling(const Condensed& cell, double factor, const double* own, const double* rows,
                    std::vector<double>& sums);
  /// to[d] += factor (dd/dv) from[v], for each displacement d of the solid and the velocity v at its node.
  void add_displacements(double factor, std::span<const double> from, std::span<double> to) const;

  Equations& equations_;
  const Layout& layout_;
  TraceMatrix matrix_;
  std::vector<Condensed> cells_;
  double stored_count_ = 0;  ///< of the entries of all cells' matrices
  std::vector<double> local_, scratch_;
  std::vector<Event> term_events_;
  Event condensing_{"Condense"}, inserting_{"Insert"}, substituting_{"CellSolves"};
};

}  // namespace piola
