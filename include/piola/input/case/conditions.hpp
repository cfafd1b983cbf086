#pragma once

#include <vector>

#include "piola/input/case/group_names.hpp"
#include "piola/input/formula.hpp"

namespace piola {

enum class ConditionKind {
  velocity,
  wall,
  pressure,
  traction,
  clamp,
  displacement,
  slip,
  flowrate,
  windkessel,
  support
};

/// One -bc_ option.
struct Condition {
  ConditionKind kind = ConditionKind::wall;
  GroupNames groups;
  VectorFormula vector;         ///< velocity, traction, displacement
  Formula scalar;               ///< pressure, flowrate
  std::vector<double> numbers;  ///< windkessel: Rp, C, Rd, the capacitor's first pressure; support: K, C
  bool flat_profile = false;    ///< flowrate
};

/// The lumped unknowns that the user writes as formulas.
struct Circuit {};

/// The names by which a checkpoint knows the Windkessel outlets.
std::vector<std::string> outlet_names(const std::vector<Condition>& conditions);

}  // namespace piola
