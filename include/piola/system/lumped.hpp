#pragma once

#include <string>

namespace piola {

/// An unknown that belongs to no point of the mesh, such as the pressure of an outlet.
struct LumpedUnknown {
  std::string name;           ///< by which a checkpoint knows it
  double initial = 0;         ///< its value at the start of a run
  bool differential = false;  ///< its equation holds its time derivative
};

}  // namespace piola
