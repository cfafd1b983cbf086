"""Results with the fields in closed form that tests/output/scripted_run.hpp states, at t = 0, 1 and 2."""

import subprocess

from support.program import EXECUTABLE, environment, launcher


def scripted_results(folder, dim, order, ranks=1):
    program = EXECUTABLE.parent / "tests" / "scripted_results"
    words = [*launcher(ranks), program, folder, str(dim), str(order)]
    subprocess.run(words, env=environment(), stdin=subprocess.DEVNULL, check=True)
    return folder
