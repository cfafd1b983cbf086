"""Small cases on the unit square and cube, where the fluid has x < 1/2 and the solid the rest."""

import numpy as np

SQUARE = "-mesh square.geo -mesh_size_factor 0.25 -output_interval 0"
CUBE = "-mesh cube.geo -output_interval 0"
FLUID = "-fluid_density 1 -fluid_viscosity 0.1"
SOLID = "-solid_density 2 -solid_mu 10 -solid_lambda 20"
ONLY_FLUID = f"{FLUID} -fluid_regions all -solid_regions none"
ONLY_SOLID = f"{SOLID} -solid_regions all -fluid_regions none"
# A growing jet dents the solid and leaves through the top.
JET = (
    f"{SQUARE} {FLUID} {SOLID} -solid_model stvk -bc_velocity_left 4*y*(1-y)*t,0 -bc_pressure_top 0 -bc_clamp right"
    " -probe_a 0.5,0.5 -force_wall interface -ts_dt 0.2"
)


def assert_same(history, other, tolerance, columns=("energy", "a_dx", "a_ux", "a_p")):
    """Each column to a share of its largest value."""
    for name in columns:
        size = np.abs(other[name]).max()
        assert size > 0, name
        np.testing.assert_allclose(history[name], other[name], rtol=0, atol=tolerance * size, err_msg=name)
