"""The races against the Taylor-Hood peer. They need its Python, in build/peer or PEER_PYTHON.

Each side runs plain sequences of meshes and steps on one core, at its default tolerances. A run's error is the L2
distance of a whole curve from the reference, which is the mean of a much finer run of each solver.
"""

import h5py
import numpy as np
from scipy.interpolate import CubicSpline

from benchmarks.measure import FLAG, TUBE
from benchmarks.timed_runs import RUNNER
from benchmarks.vessel_mesh import STENOSIS, Vessel, mesh_file
from benchmarks.work_precision import Side, distance, report

_SMOOTH_TUBE = f'{TUBE} -bc_pressure_inlet "t < 3e-3 ? 1333.2*sin(pi*t/3e-3)^2 : 0" -bc_slip symmetry -ts_max_time 0.01'
_QUICK_FSI3 = f"""{FLAG} -define_ramp "(1 - cos(pi*min(4*t, 1)))/2" -ts_max_time 1.6
    -solid_force "0, t < 6/11 ? 6e4*sin(11*pi*t) : 0" """
_STENOSIS = """-fluid_density 1000 -fluid_viscosity 3.6e-3
    -solid_model stvk -solid_density 1000 -solid_young 1e6 -solid_poisson 0.45 -bc_clamp ends -bc_slip symmetry
    -define_beat "sin(pi*t/0.8)^2" -bc_velocity_inlet "0, 0, 0.6*beat*(1 - (x^2 + y^2)/0.003^2)"
    -bc_pressure_outlet 4000*beat -backflow 0.5 -ts_max_time 0.8 -wall_shear interface -output_fields pressure"""
_DEFAULT_TOLERANCE = "-snes_rtol 1e-6"  # which the tutorials' files loosen
# On these few cells a direct solve is the fastest, and the mesh moves too little in a step to need its derivatives.
_FASTEST = "-pc_type frontal -pc_frontal_precision single -shape_derivatives off"
_PHASES = 8  # of the beat, at which the wall shear is compared


def _race(name, own, other, error, goals):
    piola = Side("Piola", RUNNER.piola, own, "-snes_rtol 1e-3")
    report(name, (piola, Side("peer", RUNNER.peer, other, "--tolerance 1e-3")), error, goals)


def _references(own, other):
    runs = RUNNER.piola(f"{own} -snes_rtol 1e-3", timed=False), RUNNER.peer(other)
    for run in runs:
        if run.seconds is None:
            raise RuntimeError(f"a reference failed; see {run.folder / 'log'}")
    return runs


def _curve_error(curve, references):
    """The function that gives the distance of a run's curve from the mean of the two references' curves."""
    own, other = map(curve, references)
    print(f"The two references lie {100 * distance(own, other):.2g} % apart.\n")
    return lambda run: distance(curve(run), (own + other) / 2)


def _wall_displacement(run):
    history = run.history
    return CubicSpline(history["time"], history["wall_dx"])(np.linspace(0, 0.01, 400))


def _last_swing(run):
    """The tip's height over the benchmark's period, up to when it last rises through 0. An unstable flow amplifies
    small errors into a shift in time, which this leaves out; an error of the frequency counts."""
    history = run.history
    height = CubicSpline(history["time"], history["tip_dy"])
    end = max(time for time in height.roots(extrapolate=False) if height(time, 1) > 0)
    return height(end - np.linspace(0, 1 / 5.46, 100))


def _tube_mesh(slices):
    return mesh_file("tube", Vessel(lambda z: 0.005, 0.001, lambda s: 0.05 * s, 2.5), 2, 2, slices, turns=1 / 4)


def _own_tube(order, traces, steps_a_slice, counts):
    case = f"{_SMOOTH_TUBE} {_DEFAULT_TOLERANCE} {_FASTEST} -order {order} -traces {traces} -ts_type alpha"
    return {
        f"{n} slices, {steps_a_slice * n} steps": f"{case} -mesh {_tube_mesh(n)} -ts_dt {0.01 / (steps_a_slice * n)}"
        for n in counts
    }


def _peer_tube(order, steps_a_slice, counts):
    case = f"smooth-tube --order {order}"
    return {
        f"{n} slices, {steps_a_slice * n} steps": f"{case} --mesh {_tube_mesh(n)} --dt {0.01 / (steps_a_slice * n)}"
        for n in counts
    }


def _tube_references():
    graded = Vessel(lambda z: 0.005, 0.001, lambda s: 0.05 * (s - 0.6 * np.sin(2 * np.pi * s) / (2 * np.pi)), 2.5)
    wedge = mesh_file("tube-reference", graded, 4, 1, 32, layers=2, turns=1 / 24)
    return (
        f"{_SMOOTH_TUBE} -mesh {wedge} -order 3 -traces continuous -ts_type alpha -ts_dt 5e-5 -pc_type frontal",
        f"smooth-tube --mesh {wedge} --order 4 --dt 2e-05",
    )


def _own_fsi3(order, steps, sizes):
    """`steps` is their number at size factor 1."""
    case = f"{_QUICK_FSI3} {_DEFAULT_TOLERANCE} {_FASTEST} -order {order} -ts_type alpha"
    counts = {size: round(steps / size) for size in sizes}
    return {f"size {s}, {n} steps": f"{case} -mesh_size_factor {s} -ts_dt {1.6 / n}" for s, n in counts.items()}


def _peer_fsi3(order, steps, sizes):
    counts = {size: round(steps / size) for size in sizes}
    case = f"quick-fsi3 --order {order}"
    return {f"size {s}, {n} steps": f"{case} --size-factor {s} --dt {1.6 / n}" for s, n in counts.items()}


def _stenosis_mesh(rings, sectors, slices, turns):
    return mesh_file("stenosis", STENOSIS, rings, sectors, slices, turns=turns)


def _own_beat(mesh, steps):
    return f"{_STENOSIS} -mesh {mesh} -ts_type bdf -ts_dt {0.8 / steps} -output_interval {steps // _PHASES}"


def _peer_beat(mesh, steps):
    return f"stenosis --mesh {mesh} --dt {0.8 / steps} --shear-interval {steps // _PHASES}"


def _beats(beat, settings, levels):
    return {
        f"{n} rings, {6 * n} slices, {8 * n} steps": f"{beat(_stenosis_mesh(n, 2, 6 * n, 1 / 4), 8 * n)} {settings}"
        for n in levels
    }


def _means(shear, groups):
    """Over the samples of each group, which are numbered from 0."""
    return np.stack([shear[:, groups == group].mean(axis=1) for group in range(groups.max() + 1)], axis=1)


def _shear_samples(run):
    """The initial positions of the middles of the wall's edges, their areas, and the shear there at each phase."""
    if (run.folder / "shear.npz").exists():
        with np.load(run.folder / "shear.npz") as samples:
            # Piola's wall shear is the mean of the facets that share a node, so the peer's gets the same favour.
            _, node = np.unique(samples["positions"].round(9) + 0.0, axis=0, return_inverse=True)
            return samples["positions"], samples["weights"], _means(samples["shear"], node)[:, node]
    shears = []
    for file in sorted((run.folder / "wall-frames").glob("*.h5"))[-_PHASES:]:
        with h5py.File(file) as frame:
            cells, points = frame["cells"][:], frame["points"][:] - frame["displacement"][:]
            shears.append(frame["wall_shear"][:][cells[:, 3:].ravel()])
    a, b, c = points[cells[:, :3].T]
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2
    return points[cells[:, 3:].ravel()], np.repeat(areas / 3, 3), np.array(shears)


def _wall_shear(run):
    """Each sample's z and area, and its shear in the radial, circumferential and axial directions."""
    positions, areas, shear = _shear_samples(run)
    across = (shear[..., 0] + 1j * shear[..., 1]) * np.exp(-1j * np.arctan2(positions[:, 1], positions[:, 0]))
    return positions[:, 2], areas, np.stack([across.real, across.imag, shear[..., 2]], axis=-1)


def _axisymmetric_shear(run):
    """The wall shear as a function of z, through the means of the samples that share a z."""
    z, _, shear = _wall_shear(run)
    stations, station = np.unique(z.round(9), return_inverse=True)
    return CubicSpline(stations, _means(shear, station) * (1, 0, 1), axis=1)


def _shear_error(references):
    own, other = map(_axisymmetric_shear, references)
    z, areas, _ = _wall_shear(references[0])
    weight = np.sqrt(areas)[:, None]
    print(f"The two references lie {100 * distance(weight * own(z), weight * other(z)):.2g} % apart.\n")

    def error(run):
        z, areas, shear = _wall_shear(run)
        weight = np.sqrt(areas)[:, None]
        return distance(weight * shear, weight * (own(z) + other(z)) / 2)

    return error


def tube():
    """A smooth pulse in a quarter of the tube, against the peer: the wall's displacement."""
    error = _curve_error(_wall_displacement, _references(*_tube_references()))
    own = {
        "order 3, continuous": _own_tube(3, "continuous", 6, (8, 12, 16, 24)),
        "order 4, continuous": _own_tube(4, "continuous", 12, (6, 8, 10)),
    }
    other = {"order 3": _peer_tube(3, 12, (8, 12, 16, 24)), "order 4": _peer_tube(4, 24, (6, 8, 10, 12))}
    _race("tube", own, other, error, (0.05, 0.01))


def fsi3():
    """FSI3 after a quick start, against the peer: one swing of the flag's tip."""
    references = (
        f"{_QUICK_FSI3} -order 4 -mesh_size_factor 1.4 -ts_type alpha -ts_dt 0.0025",
        "quick-fsi3 --order 4 --size-factor 1.4 --dt 0.0016",
    )
    own = {"order 3": _own_fsi3(3, 560, (2.8, 2, 1.4)), "order 4": _own_fsi3(4, 784, (2.8, 2))}
    other = {"order 3": _peer_fsi3(3, 800, (2, 1.4)), "order 4": _peer_fsi3(4, 1120, (2.8, 2))}
    _race("fsi3", own, other, _curve_error(_last_swing, _references(*references)), (0.1, 0.05))


def stenosis():
    """A beat through a quarter of an elastic stenosis, against the peer: the wall shear."""
    wedge = _stenosis_mesh(6, 1, 48, 1 / 24)
    references = (
        f"{_own_beat(wedge, 64)} -order 3 -traces continuous -pc_type frontal",
        f"{_peer_beat(wedge, 64)} --order 3",
    )
    own = {
        "order 2, continuous": _beats(_own_beat, f"-order 2 -traces continuous {_FASTEST}", (2, 3, 4)),
        "order 3, continuous": _beats(_own_beat, f"-order 3 -traces continuous {_FASTEST}", (2, 3)),
    }
    other = {
        "order 2": _beats(_peer_beat, "--order 2 --grad-div 0.1", (3, 4, 5)),
        "order 3": _beats(_peer_beat, "--order 3 --grad-div 0.1", (2, 3)),
    }
    _race("stenosis", own, other, _shear_error(_references(*references)), (0.05,))
