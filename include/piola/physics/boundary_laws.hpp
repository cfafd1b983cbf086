#pragma once

#include "piola/physics/surface.hpp"

// The surface terms of the scheme itself. Those of the boundary conditions are in src/input/conditions.

namespace piola {

/// rho <b.n / 2 - backflow min(b.n, 0), ub.zb> with b = ub - w: what the skew form of convection lacks where fluid
/// crosses the boundary, and the damping of flow that comes back in.
SurfaceLaw open_boundary(double density, double backflow);

/// <ub.n, qb> + <pb n, zb>. On a curved wall ub.n and zb.n vanish at the nodes alone. These terms cancel the cells'
/// own, so that u.n = 0 everywhere and the level of the pressure does no work.
SurfaceLaw slip_wall();

/// Feeds a lumped unknown with the volume that the surface has swept outwards.
SurfaceLaw swept_volume(const std::string& unknown);
/// Feeds it with `factor` times the flow rate <ub.n, 1>.
SurfaceLaw flow_rate(const std::string& unknown, double factor);
/// Feeds it with `factor` times <unknown - pb, 1>, whose root is the mean pressure.
SurfaceLaw mean_pressure(const std::string& unknown, double factor);

}  // namespace piola
