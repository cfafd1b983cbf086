"""Two ways to a periodic benchmark's answer in fewer steps: generalised alpha, and a start from a coarser run."""

from functools import partial

import numpy as np

from validation.benchmarks import PERIODIC, signal
from validation.signals import last_period, mean_and_amplitude, settling_time

FULL_INFLOW = "-bc_velocity_inlet '12*y*(0.41-y)/0.41^2, 0'"


def vibration(history):
    """The frequency and the amplitude of the tip's uy in the last period."""
    time, tip = history["time"], signal(history, "uy, mm")
    period = last_period(time, tip)
    return 1 / (period[1] - period[0]), mean_and_amplitude(time, tip, period)[1]


def longer_step(name, dt, radius, study):
    """At this step generalised alpha must meet the benchmark's limits, and BDF2 must miss one."""
    frequency, references = PERIODIC[name]
    published, limits = np.array([frequency, references["uy, mm"][1]]), np.array([1, 3])
    for label, stepper in {f"alpha, radius {radius}": f"alpha -ts_alpha_radius {radius}", "BDF2": "bdf"}.items():
        found = np.array(vibration(study.run(name, f"-ts_dt {dt} -ts_type {stepper}")))
        deviations = 100 * (found / published - 1)
        within = bool(np.all(np.abs(deviations) <= limits))
        holds = study.expect(within == (stepper != "bdf"), f"{label} is off by {deviations.round(2)} %")
        cells = [f"{value:.4g} ({deviation:+.2f} %)" for value, deviation in zip(found, deviations, strict=True)]
        study.row("step", label, dt, *cells, ("yes" if within else "no") + ("" if holds else ", **missed**"))


def fsi3_from_a_coarse_run(study):
    """The cycle is reached once the amplitude of uy stays within 1 % of that at the end of the run from rest."""
    coarse = study.outcome("fsi3", "-order 2 -mesh_size_factor 1.5 -ts_dt 4e-3 -ts_max_time 5.5")
    start = (FULL_INFLOW, "-initial_from", coarse.directory / "checkpoint.h5")
    runs = {"rest": study.outcome("fsi3"), "the coarse run": study.outcome("fsi3", *start, "-ts_max_time 1.6")}
    amplitude = vibration(runs["rest"].history)[1]
    costs = []
    for (origin, run), before in zip(runs.items(), (0, coarse.cpu_seconds), strict=True):
        time, iterations = run.history["time"], run.history["newton_its"]
        reached = settling_time(time, signal(run.history, "uy, mm"), amplitude, 0.01)
        seconds = run.cpu_seconds * iterations[time <= reached].sum() / iterations.sum()
        costs.append((reached, seconds))
        figures = f"{vibration(run.history)[1]:.2f}", f"{reached:.2f}", f"{seconds:.0f}", f"{before + seconds:.0f}"
        study.row("handover", origin, *figures, study.divergence(f"from {origin}", run.history, 1e-11))
    for what, share in zip(("simulated", "CPU"), np.divide(costs[1], costs[0]), strict=True):
        study.expect(share < 0.5, f"the coarse start takes {share:.0%} of the {what} time from rest")


CASES = {
    "csm3-alpha": partial(longer_step, "csm3", 0.02, 0.9),
    "fsi3-from-coarse": fsi3_from_a_coarse_run,
}
