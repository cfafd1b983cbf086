#pragma once

#include <cstdint>
#include <vector>

namespace piola {

/// The problems that a model poses.
enum class Regime : std::uint8_t {
  transient,
  steady,
  projection,  ///< the initial velocity onto the divergence-free fields, and the initial mesh; the solid is held
  prestress    ///< the solid at small strain under the pressure that it starts with; the fluid is held
};

inline bool solves_fluid(Regime regime) { return regime != Regime::prestress; }
inline bool solves_solid(Regime regime) { return regime != Regime::projection; }
/// Then the solid's velocity is 0, and its unknowns stand for the displacement over a time scale.
inline bool is_static(Regime regime) { return regime == Regime::steady || regime == Regime::prestress; }

/// What is fixed during one nonlinear solve.
struct Stage {
  double time = 0;
  double shift = 0;  ///< a time derivative is shift * value + history
  double load = 1;   ///< the share of the forces and boundary data that acts
};

/// A state in physical units, as local arrays of the Layout.
struct LocalState {
  Stage stage;
  std::vector<double> values, history;
};

}  // namespace piola
