"""The fields that frames have only on request, or only for some solids."""

import numpy as np
import pytest

from support.small_cases import ONLY_SOLID, SQUARE
from support.vessels import read_frame

# The square is stretched by a fifth along x, and held along y.
STRETCH = f"{SQUARE} {ONLY_SOLID} -bc_slip left,bottom,top -bc_displacement_right 0.2,0 -steady -output_interval 1"


@pytest.mark.parametrize(("model", "strain"), [("linear", 0.2), ("stvk", (1.2**2 - 1) / 2)])
def test_the_strain_and_principal_stresses_of_a_uniform_stretch(piola, model, strain):
    frame = read_frame(piola(STRETCH, "-solid_model", model, "-output_fields strain,principal_stress"))
    assert np.abs(frame["strain"] - np.diag([strain, 0, 0]).ravel()).max() < 1e-9
    # Cauchy's stress is F S F^T / J, where S = 2 mu E + lambda tr E.
    stretch = 1 if model == "linear" else 1.2
    expected = [40 * strain * stretch, 20 * strain / stretch, 20 * strain / stretch]
    assert np.abs(frame["principal_stress"] - expected).max() < 1e-5


def test_fibers_turn_with_the_solid_and_exist_only_where_it_has_them(piola):
    # The rollers carry no shear, so the stretch is uniform only with fibres too weak to matter.
    frame = read_frame(piola(STRETCH, "-solid_model hgo -solid_fiber_k1 1e-9 -solid_fiber_k2 1 -solid_fiber_1 1,1"))
    assert np.abs(frame["fiber_1"] - np.array([1.2, 1, 0]) / np.hypot(1.2, 1)).max() < 1e-7
    assert "strain" not in frame and "unloaded_displacement" not in frame
    assert 'no field "fiber_1"' in piola(STRETCH, "-output_fields fiber_1", status=2).stderr
