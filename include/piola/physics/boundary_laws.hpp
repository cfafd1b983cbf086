#pragma once

#include "piola/physics/data.hpp"
#include "piola/physics/surface.hpp"

namespace piola {

/// How a load on a surface is stated.
enum class Frame {
  current,   ///< a fluid's: at current positions, on the current area
  material,  ///< a solid's: at initial positions; a pressure follows the surface, a traction acts on the initial area
  initial    ///< on a body that is taken not to move
};

/// What the skew form of convection lacks where fluid crosses the boundary, and the damping of flow that comes back in.
SurfaceLaw open_boundary(double density, double backflow);
/// The pressure is the first component of the data.
SurfaceLaw pressure_load(const VectorData& pressure, Frame frame, int dim);
SurfaceLaw traction_load(const VectorData& traction, Frame frame, int dim);
/// Springs and dashpots, per initial area. The prestrain has stretched the springs.
SurfaceLaw elastic_support(double stiffness, double damping);
/// Gauges the change of the volume inside the surface, times `factor`.
SurfaceLaw enclosed_volume(double factor, int dim);

/// A resistance before a capacitor that drains through a second resistance. Over one implicit step its pressure is
/// `at_rest + resistance * flow`, and the capacitor's `at_rest + behind * flow`.
struct Windkessel {
  double proximal, capacitance, distal;

  [[nodiscard]] double behind(double shift) const { return distal / (1 + distal * capacitance * shift); }
  [[nodiscard]] double resistance(double shift) const { return proximal + behind(shift); }
  /// `history` is that of the capacitor's pressure.
  [[nodiscard]] double at_rest(double shift, double history) const { return -behind(shift) * capacitance * history; }
};

/// Applies the lumped unknown as a pressure, and gauges minus the resistance times the outflow.
SurfaceLaw outlet(const Windkessel& windkessel);

}  // namespace piola
