#pragma once

#include <vector>

#include "piola/physics/lumped_unknown.hpp"

namespace piola {

struct Model;

/// Collective. A model's lumped unknowns: those of its conditions, of its circuit, of its coupled inlets and of its
/// chambers. It needs the sides and the chambers, but not the layout.
///
/// An inlet is coupled if its values depend on the unknowns: its flow rate uses the circuit, or its section moves with
/// the solution. The factor on its profile is then the unknown "<group>.flow".
std::vector<LumpedUnknown> list_lumped(const Model& model);

/// The physical values of a scaled 1.
struct LumpedScale {
  double unknown, equation;
};

/// One for each of the model's lumped unknowns, from the units of a flow rate and of time. An unknown whose quantity is
/// not known gets the scale that makes its couplings to and from the others equally strong.
std::vector<LumpedScale> lumped_scales(const Model& model, double flow_rate, double time, bool steady);

}  // namespace piola
