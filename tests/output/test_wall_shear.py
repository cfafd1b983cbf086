"""Wall shear where the boundary layer is thinner than the cells."""

import h5py
import numpy as np
import pytest

from support.small_cases import ONLY_FLUID, SQUARE


@pytest.mark.parametrize(("traces", "ranks"), [("facet", 1), ("continuous", 1), ("continuous", 3)])
def test_the_shear_bears_the_load_on_an_unresolved_layer(piola, traces, ranks):
    """Under a slip lid the floor takes all of a force along it, whatever the profile."""
    layer = "-fluid_force 20*exp(-20*y),0 -bc_slip top -bc_opening_left 0 -bc_opening_right 0 -fluid_density 1e-6"
    run = piola(SQUARE, ONLY_FLUID, layer, "-steady -wall_shear bottom -traces", traces, ranks=ranks)
    with h5py.File(max((run.directory / "wall-frames").glob("*.h5"))) as frame:
        middle = np.abs(frame["points"][:, 0] - 0.5) < 0.3
        assert frame["wall_shear"][:, 0][middle].mean() == pytest.approx(1, rel=0.02)
