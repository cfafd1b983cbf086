#pragma once

#include <vector>

#include "piola/physics/lumped_unknown.hpp"

namespace piola {

struct Model;

/// Collective. The unknowns that belong to no point of the mesh: those of the boundary conditions (such as a
/// Windkessel's pressures), of the circuit, of the coupled inlets and of the volume constraints. It needs the model's
/// sides and chambers, but not its layout.
///
/// An inlet is "coupled" if its velocity depends on the solution: its flow rate uses the circuit, or its section moves.
/// The amplitude of its profile is then the unknown "<group>.flow".
std::vector<LumpedUnknown> list_lumped(const Model& model);

/// The units of a lumped unknown and of its equation: the physical values that the solver sees as 1.
struct LumpedScale {
  double unknown, equation;
};

/// One for each of the model's lumped unknowns, from the units of a flow rate and of time. An unknown whose quantity is
/// not known gets the scale that makes its couplings to and from the others equally strong.
std::vector<LumpedScale> lumped_scales(const Model& model, double flow_rate, double time, bool steady);

}  // namespace piola
