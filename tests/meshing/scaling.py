"""Prints the CPU time and the peak memory of piola-mesh on a box of about 100 000 and a million tetrahedra.

Run it with the tests' Python: `build/python/bin/python3 tests/meshing/scaling.py [FORMAT ...]`.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from meshing import samples  # noqa: E402
from support.program import EXECUTABLE  # noqa: E402


def write_folders(path, box):
    return [
        samples.write_folder(
            path / name, box.points, "tetra", box.cells[box.regions == region], {"end": box.facets_at(2 * region - 2)}
        )
        for name, region in (("fluid", 1), ("solid", 2))
    ]


FORMATS = {
    "vtu": ("box.vtu", samples.write_vtu),
    "simvascular": ("box", write_folders),
    "xdmf": ("box.xdmf", samples.write_xdmf),
    "dolfin-hdf5": ("box.h5", samples.write_dolfin_hdf5),
    "dolfin-xml": ("box.xml.gz", samples.write_dolfin_domains),
    "exodus": ("box.exo", samples.write_exodus),
    "abaqus": ("box.inp", samples.write_abaqus),
    "nastran": ("box.bdf", samples.write_nastran),
    "medit": ("box.mesh", samples.write_medit),
}


def write(name, folder, n):
    return FORMATS[name][1](Path(folder) / FORMATS[name][0], samples.Box(n))


def measure(name, n):
    """Seconds and megabytes, of the program and its reader."""
    with tempfile.TemporaryDirectory() as folder:
        # Another process writes, since a child's peak starts at its parent's.
        with multiprocessing.Pool(1) as pool:
            paths = pool.apply(write, (name, folder, n))
        words = [EXECUTABLE.with_name("piola-mesh"), *paths, "-o", "out.msh"]
        process = subprocess.Popen(words, cwd=folder, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000


if __name__ == "__main__":
    sizes = (20, 44)
    print("| format | " + " | ".join(f"{12 * n**3} cells" for n in sizes) + " |\n|---|---|---|")
    for name in sys.argv[1:] or FORMATS:
        print(
            f"| {name} | " + " | ".join("{:.1f} s, {:.0f} MB".format(*measure(name, n)) for n in sizes) + " |",
            flush=True,
        )
