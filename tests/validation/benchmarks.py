"""The published benchmarks. docs/validation.md gives the sources of the reference values."""

from functools import partial

from validation.signals import last_period, mean_and_amplitude, peak

# The history's column and the factor to the published unit.
QUANTITIES = {"ux, mm": ("tip_dx", 1e3), "uy, mm": ("tip_dy", 1e3), "drag": ("body_x", 1), "lift": ("body_y", 1)}

STEADY = {
    "cfd1": {"drag": 14.2929, "lift": 1.11905},
    "cfd2": {"drag": 136.700, "lift": 10.5343},
    "csm1": {"ux, mm": -7.18767, "uy, mm": -66.1023},
    "csm2": {"ux, mm": -0.469000, "uy, mm": -16.9739},
    "fsi1": {"ux, mm": 0.02270493, "uy, mm": 0.8208773, "drag": 14.29426, "lift": 0.763746},
}
# In percent. The independent peer differs from the published value as much.
KNOWN_DIFFERENCES = {("fsi1", "uy, mm"): 0.35}

# The frequency, then means and amplitudes.
PERIODIC = {
    "cfd3": (4.396, {"drag": (439.45, 5.618), "lift": (-11.89, 437.81)}),
    "csm3": (1.0995, {"ux, mm": (-14.305, 14.305), "uy, mm": (-63.607, 65.160)}),
    "fsi2": (1.93, {"ux, mm": (-14.85, 12.70), "uy, mm": (1.30, 81.6), "drag": (215.06, 77.65), "lift": (0.61, 237.8)}),
    "fsi3": (5.46, {"ux, mm": (-2.88, 2.72), "uy, mm": (1.47, 34.99), "drag": (460.5, 27.74), "lift": (2.50, 153.91)}),
    # From the Taylor-Hood solver in tests/peer.
    "linear-fsi2": (1.637, {"uy, mm": (1.94, 142.6), "drag": (322.4, 135.0), "lift": (-5.6, 662.4)}),
    "linear-fsi3": (5.32, {"uy, mm": (1.67, 33.86), "drag": (456.5, 15.0), "lift": (5.3, 148.2)}),
}


def signal(history, quantity):
    column, factor = QUANTITIES[quantity]
    return factor * history[column]


def steady(name, study, *options):
    history = study.run(name, *options)
    for quantity, reference in STEADY[name].items():
        found = ("steady", quantity, signal(history, quantity)[-1], reference)
        if (name, quantity) in KNOWN_DIFFERENCES:
            study.known_difference(*found, KNOWN_DIFFERENCES[name, quantity])
        else:
            study.compare(*found, 0.2)
    return history


def fsi1(study):
    """Also against `peer.py fsi1 --size-factor 1 --tolerance 1e-7` on the same geometry and cell sizes."""
    history = steady("fsi1", study)
    for quantity, value in {"ux, mm": 0.02269048, "uy, mm": 0.8184209, "drag": 14.29393, "lift": 0.7647453}.items():
        study.compare("steady", f"{quantity}, against the peer", signal(history, quantity)[-1], value, 0.1)


def periodic(name, study, *options):
    history = study.run(name, *options)
    time = history["time"]
    frequency, references = PERIODIC[name]
    leading = "uy, mm" if "uy, mm" in references else "lift"
    period = last_period(time, signal(history, leading))

    def compare(quantity, *values):
        study.compare("periodic", quantity, *values)

    compare("frequency, Hz", 1 / (period[1] - period[0]), frequency, 1)
    for quantity, (mean, amplitude) in references.items():
        found = mean_and_amplitude(time, signal(history, quantity), period)
        compare(f"mean {quantity}", found[0], mean, 3 if quantity == "drag" else None)
        compare(f"amplitude of {quantity}", found[1], amplitude, 3 if quantity == "uy, mm" else None)
    study.plot(("time, s", leading), None, time, signal(history, leading))
    if "fsi" not in name:
        return
    study.plot(("time, s", "drag"), None, time, signal(history, "drag"))
    least = history["min_jacobian"].min()
    # The linear flag of FSI2 closes three quarters of its gap to the wall, so its cells there must shrink further.
    limit = ""
    if name != "linear-fsi2":
        limit = "above 0.3" + (
            "" if study.expect(least > 0.3, f"min_jacobian falls to {least:.2f}") else ", **missed**"
        )
    study.row("periodic", "least `min_jacobian`", f"{least:.2f}", "", "", limit)


def cylinder_2d(study, *options):
    history = study.run("cylinder-2d", *options)
    coefficient = 2 / (0.2**2 * 0.1)
    study.compare("steady", "drag coefficient", coefficient * history["body_x"][-1], 5.579535, 0.2)
    study.compare("steady", "lift coefficient", coefficient * history["body_y"][-1], 0.0106189, 0.2)
    study.compare("steady", "pressure difference", history["front_p"][-1] - history["back_p"][-1], 0.117520, 0.2)


def cylinder_3d(study):
    """The lift is 0.15 % of the drag, and needs order 4."""
    coefficient = 2 / (0.2**2 * 0.1 * 0.41 / 2)
    for order, lift_limit in study.levels([(3, None), (4, 1.5)]):
        history = study.run("cylinder-3d", f"-order {order}")
        drag, lift = (coefficient * history[column][-1] for column in ("body_x", "body_y"))
        study.compare("steady", f"drag coefficient, order {order}", drag, 6.18533, 0.2)
        study.compare("steady", f"lift coefficient, order {order}", lift, 0.009401, lift_limit)


def richter(study):
    history = study.run("richter")
    study.compare("steady", "ux, mm", 1e3 * history["block_dx"][-1], 0.05924, 1.5)
    study.compare("steady", "drag", history["body_x"][-1], 1.327, 1.5)


def cook(study):
    study.compare("steady", "uy", study.run("cook")["tip_dy"][-1], 7.77, 0.2)


def tube(stepper, heights, times, study):
    history = study.run("tube", "-ts_type", stepper)
    time, bulge = 1e3 * history["time"], 1e3 * history["wall_dx"]
    when, height = peak(time, bulge)
    study.bracket("ranges", "peak radial displacement, mm", height, *heights)
    study.row("ranges", "its time, ms", f"{when:.2f}", times, "", "")
    study.plot(("time, ms", "radial displacement, mm"), None, time, bulge)


def flap(study):
    """The references are runs of preCICE's tutorial, on its coarse meshes."""
    history = study.run("flap")
    time, tip = history["time"], history["tip_dx"]
    (first, height), (second, _) = (peak(time[part], tip[part]) for part in (time < 1.6, time > 1.6))
    study.compare("flap", "first peak of ux", height, 0.199, 5)
    study.compare("flap", "its time, s", first, 0.75, 5)
    study.compare("flap", "period, s", second - first, 1.625, 2)
    study.plot(("time, s", "ux of the tip"), None, time, tip)


def cavity(study):
    history = study.run("cavity")
    late = history["middle_dy"][history["time"] >= 20]
    study.bracket("ranges", "lowest midpoint after 20 s", late.min(), 0.205, 0.285)
    study.bracket("ranges", "highest midpoint after 20 s", late.max(), 0.205, 0.285)
    study.plot(("time, s", "height of the midpoint"), None, history["time"], history["middle_dy"])


CASES = {
    **{name: partial(steady, name) for name in ("cfd1", "cfd2", "csm1", "csm2")},
    "fsi1": fsi1,
    "cylinder-2d": cylinder_2d,
    "cook": cook,
    "cylinder-3d": cylinder_3d,
    "richter": richter,
    "cavity": cavity,
    "flap": flap,
    "tube-bdf2": partial(tube, "bdf", (0.156, 0.160), "7.2"),
    "tube-euler": partial(tube, "beuler", (0.119, 0.124), "6.7 to 7.0"),
    **{name: partial(periodic, name) for name in ("cfd3", "csm3", "fsi2", "fsi3")},
}
