"""Flow-rate inlets, viscosity and wall shear in rigid vessels, against Poiseuille's and Womersley's flows."""

import math

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose

from support.vessels import BOXES, bisect, gauss, mesh, read_frame

CHANNEL = f"{mesh('channel')} -solid_regions none -bc_slip planes -fluid_density 1 -wall_shear inside"


def test_poiseuille_in_a_channel_is_exact(piola):
    run = piola(CHANNEL, "-steady -fluid_viscosity 0.1 -bc_flowrate_inlet 2 -bc_flowrate_outlet -2 -flux_in inlet")
    fields, wall = read_frame(run), read_frame(run, "wall-frames")
    x, y, _ = fields["points"].T
    assert_allclose(run.history["in_q"], -2, rtol=1e-14)
    assert_allclose(fields["velocity"][:, 0], 3 * (1 - y**2), atol=1e-9)
    assert_allclose(fields["vorticity"][:, 2], 6 * y, atol=1e-8)
    assert_allclose(fields["stress"][:, 1], -0.6 * y, atol=1e-9)
    assert_allclose(fields["stress"][:, 0], 0.6 * (x - 1.5), atol=1e-9)
    assert_allclose(wall["wall_shear"] - [0.6, 0, 0], 0, atol=1e-9)


def test_poiseuille_on_unstructured_tetrahedra(piola):
    run = piola(
        mesh("pipe"),
        "-steady -fluid_density 1 -fluid_viscosity 0.5 -bc_flowrate_inlet pi/2 -bc_flowrate_outlet -pi/2",
        "-flux_in inlet -wall_shear inside",
    )
    fields, wall = read_frame(run), read_frame(run, "wall-frames")
    x, y, _ = fields["points"].T
    assert_allclose(run.history["in_q"], -math.pi / 2, rtol=1e-14)
    assert norm(wall["wall_shear"] - [0, 0, 1], axis=1).max() < 0.02
    assert_allclose(fields["velocity"][:, 2], 1 - x**2 - y**2, atol=0.02)
    assert np.mean(norm(fields["vorticity"] - np.c_[-2 * y, 2 * x, 0 * x], axis=1)) < 0.04


def test_developed_profile_of_a_square_duct(piola):
    run = piola(
        BOXES[3],
        "-order 4 -steady -fluid_density 1 -fluid_viscosity 1 -bc_flowrate_left 1 -bc_flowrate_right -1",
        "-probe_centre 0.25,0.5,0.5 -flux_in left -flux_out right",
    )
    n = np.arange(1, 200, 2)
    mean = (1 - 192 / np.pi**5 * np.sum(np.tanh(n * np.pi / 2) / n**5)) / 12
    centre = 4 / np.pi**3 * np.sum((-1) ** (n // 2) / n**3 * (1 - 1 / np.cosh(n * np.pi / 2)))
    assert_allclose(run.history["centre_ux"], centre / mean, rtol=0.005)
    assert_allclose(run.history["in_p"] - run.history["out_p"], 1 / mean, rtol=0.005)


def test_flat_profile_follows_a_periodic_table(piola, tmp_path):
    (tmp_path / "q.csv").write_text("time,flow\n0,1\n0.25,3\n0.5,-1\n0.75,0\n")
    history = piola(
        BOXES[2],
        "-fluid_density 1 -fluid_viscosity 1 -table_q q.csv -table_q_period 1 -bc_flowrate_left q(t)",
        "-bc_flowrate_left_profile flat -bc_pressure_right 0 -ts_dt 0.2 -ts_max_steps 8",
        "-flux_in left -flux_out right -probe_a 0,0.1 -probe_b 0,0.6",
    ).history
    flow = np.interp(history["time"][1:], [0, 0.25, 0.5, 0.75], [1, 3, -1, 0], period=1)
    assert_allclose(-history["in_q"][1:], flow, atol=1e-13)
    for column in "out_q", "a_ux", "b_ux":
        assert_allclose(history[column][1:], flow, atol=1e-5)


def bessel(order, z):
    return sum(
        (-1) ** k * (z / 2) ** (2 * k + order) / math.gamma(k + 1) / math.gamma(k + order + 1) for k in range(30)
    )


def womersley(dim, alpha):
    """Complex amplitudes for a mean velocity of 1: the profile as a function of r, and the wall's shear rate."""
    k = alpha * np.sqrt(-1j)
    if dim == 2:
        mean = 1 - np.tan(k) / k
        return lambda r: (1 - np.cos(k * r) / np.cos(k)) / mean, -k * np.tan(k) / mean
    ratio = bessel(1, k) / bessel(0, k)
    mean = 1 - 2 * ratio / k
    return lambda r: (1 - bessel(0, k * r) / bessel(0, k)) / mean, -k * ratio / mean


@pytest.mark.parametrize("dim", [2, pytest.param(3, marks=pytest.mark.long)])
def test_womersley_flow_downstream(piola, dim):
    """Also the averages of the wall shear, over a period of a flow that reverses."""
    alpha, mean = 3, 0.5
    viscosity, axis = 2 * math.pi / alpha**2, 0 if dim == 2 else 2
    run = piola(
        CHANNEL,
        mesh("quarter-pipe") if dim == 3 else "",
        f"-fluid_viscosity {viscosity} -define_q {1 if dim == 2 else math.pi / 4}*1e-3*({mean}+sin(2*pi*t))",
        "-order 3 -bc_flowrate_inlet q -bc_flowrate_outlet -q",
        "-ts_type bdf -ts_dt 0.025 -ts_max_time 1.5 -wall_shear_start 0.5 -output_interval 100",
    )
    profile, shear_rate = womersley(dim, alpha)
    fields, wall = read_frame(run), read_frame(run, "wall-frames")
    middle = np.abs(fields["points"][:, axis] - 1.5) < 0.2
    r = norm(np.delete(fields["points"][middle], axis, axis=1), axis=1)
    expected = mean * (dim + 1) / 2 * (1 - r**2) - profile(r).imag
    assert_allclose(1e3 * fields["velocity"][middle, axis], expected, atol=0.02)

    shear = 1e-3 * viscosity * (mean * (dim + 1) + (shear_rate * np.exp(2j * np.pi * np.arange(1000) / 1000)).imag)
    middle = np.abs(wall["points"][:, axis] - 1.5) < 0.2
    assert_allclose(wall["mean_wall_shear"][middle, axis], shear.mean(), rtol=0.02)
    assert_allclose(wall["tawss"][middle], np.abs(shear).mean(), rtol=0.02)
    assert_allclose(wall["osi"][middle], (1 - shear.mean() / np.abs(shear).mean()) / 2, atol=0.01)


@pytest.mark.parametrize("dim", [2, 3])
def test_carreau_yasuda_flow_between_plates(piola, dim):
    """A force of 2 makes the shear stress 2 y, whatever the law."""

    def shear_rate(y):
        return bisect(lambda rate: rate * (0.1 + 0.9 * (1 + (0.8 * rate) ** 1.5) ** (-0.6 / 1.5)) - 2 * y, 0, 100)

    y, weights = gauss(0, 1)
    flow, peak = weights @ (y * shear_rate(y)), weights @ shear_rate(y)
    zeros = ",0" * (dim - 1)
    run = piola(
        BOXES[dim],
        "-order 3 -steady -fluid_density 1e-3 -fluid_model carreau_yasuda -fluid_viscosity 1",
        "-fluid_viscosity_infinity 0.1 -fluid_relaxation_time 0.8 -fluid_power_index 0.4 -fluid_yasuda_exponent 1.5",
        f"-fluid_force 2{zeros} -bc_traction_left 0,2*y{zeros[2:]} -bc_traction_right 0,-2*y{zeros[2:]}",
        "-bc_slip bottom" + (",back,front" if dim == 3 else ""),
        f"-flux_out right -probe_axis 0.5{zeros} -wall_shear top",
    )
    assert_allclose(run.history["out_q"], flow, rtol=1e-3)
    assert_allclose(run.history["axis_ux"], peak, rtol=3e-3)
    assert_allclose(read_frame(run, "wall-frames")["wall_shear"][:, 0], 2, rtol=0.02)
    assert run.history["newton_its"] <= 7
