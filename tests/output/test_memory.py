"""A case that cannot fit is refused before its mesh is built."""

import re
import resource
import subprocess

from support.program import EXECUTABLE, environment, split
from support.small_cases import JET


def test_the_limit_is_held_against_the_estimate_of_the_summary(piola, tmp_path):
    case = f"{JET} -ts_max_steps 1 -mesh_refine 2"
    estimate = float(re.search(r"memory +about (\S+) GB", piola(case, "-check", ranks=2).stdout)[1])
    piola(case, "-check -memory_limit", 1.1 * estimate, ranks=2)
    refusal = piola(case, "-memory_limit", 0.9 * estimate, ranks=2, status=2).stderr
    assert refusal.count("-memory_limit none") == 1
    assert not (tmp_path / "output").exists()


def test_a_cap_on_the_process_refuses_millions_of_cells_in_seconds(tmp_path):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9, 3 * 10**9))
        resource.setrlimit(resource.RLIMIT_CPU, (5, 5))

    words = [EXECUTABLE, *split([JET, "-ts_max_steps 1 -mesh_refine 8"])]
    done = subprocess.run(words, cwd=tmp_path, env=environment(), preexec_fn=cap, capture_output=True, text=True)
    assert done.returncode == 2
    assert re.search(r"needs about \S+ GB .* has \S+ GB", done.stderr)


def test_a_run_ends_with_its_answer_its_time_and_its_memory(piola):
    run = piola(JET, "-ts_max_steps 1 -flux_out top -memory_limit none")
    ending = run.stdout[run.stdout.index("At t = 0.2\n") :]
    for name in ["a_dx", "a_p", "wall_y", "out_q"]:
        assert f"{name} {run.history[name][-1]:.6g}" in ending
    assert 0.01 < float(re.search(r"The run took .* s. Its peak memory was (\S+) GB", ending)[1]) < 1
