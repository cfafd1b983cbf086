#pragma once

#include <cstdint>
#include <vector>

namespace piola {

/// The problems that are solved on a model. The unknowns that one does not solve for keep their first values.
enum class Regime : std::uint8_t {
  transient,
  steady,
  projection,  ///< projects the initial velocity on the divergence-free fields, and finds the initial mesh
  prestress    ///< finds the stress with which the solid carries the initial pressure, without the fluid
};

inline bool solves_fluid(Regime regime) { return regime != Regime::prestress; }
inline bool solves_solid(Regime regime) { return regime != Regime::projection; }
/// In a static problem the solid's velocity is 0. Its place in the state then holds the displacement over Units::time.
inline bool is_static(Regime regime) { return regime == Regime::steady || regime == Regime::prestress; }

/// What is fixed during one nonlinear solve.
struct Stage {
  double time = 0;
  double shift = 0;  ///< a time derivative is shift * value + history
  double load = 1;   ///< the load factor: it multiplies all forces and boundary data, for continuation
};

/// A state in physical units. `values` and `history` are local arrays of the Layout, and the time derivative of entry i
/// is stage.shift * values[i] + history[i].
struct LocalState {
  Stage stage;
  std::vector<double> values, history;
};

}  // namespace piola
