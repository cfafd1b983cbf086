#pragma once

#include "piola/physics/surface.hpp"

// The surface terms of the scheme itself, in the symbols of docs/method.md. The laws of the -bc_ options are in
// src/input/conditions.

namespace piola {

/// rho <b.n / 2 - backflow min(b.n, 0), ub.zb> with b = ub - w. The first part is the boundary term that the
/// skew-symmetric form of convection lacks on an open boundary; the second is backflow stabilisation.
SurfaceLaw open_boundary(double density, double backflow);

/// <ub.n, qb> + <pb n, zb>. On a curved slip wall ub.n and zb.n vanish at the nodes alone. These terms cancel the
/// cell's own, so that u.n = 0 everywhere and a constant pressure does no work. The mesh must have w.n = 0 there.
SurfaceLaw slip_wall();

/// These three add an integral to the equation of a lumped unknown: the volume that the surface has swept outwards,
SurfaceLaw swept_volume(const std::string& unknown);
/// `factor` times the flow rate <ub.n, 1>,
SurfaceLaw flow_rate(const std::string& unknown, double factor);
/// and `factor` times <unknown - pb, 1>, which vanishes when the unknown is the mean pressure.
SurfaceLaw mean_pressure(const std::string& unknown, double factor);

}  // namespace piola
