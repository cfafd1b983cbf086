"""What CMake accepts and refuses."""

import re
import subprocess

import pytest

from support.program import EXECUTABLE, ROOT, environment


def paths_of_this_build():
    cache = (EXECUTABLE.parent / "CMakeCache.txt").read_text()
    entry = r"^(?:PETSC_DIR|PETSC_ARCH|CMAKE_PREFIX_PATH|GMSH_\w+|METIS_\w+):(?!INTERNAL).*"
    return [f"-D{line}" for line in re.findall(entry, cache, re.MULTILINE)]


@pytest.mark.parametrize("parallel", [True, False])
def test_the_header_decides_whether_hdf5_is_parallel(parallel, tmp_path):
    (tmp_path / "H5pubconf.h").write_text("#define H5_HAVE_PARALLEL 1\n" if parallel else "\n")
    (tmp_path / "FindHDF5.cmake").write_text(
        f'set(HDF5_FOUND ON)\nset(HDF5_IS_PARALLEL OFF)\nset(HDF5_INCLUDE_DIRS "{tmp_path}")\n'
        "add_library(HDF5::HDF5 INTERFACE IMPORTED)\n"
    )
    command = ["cmake", "-S", ROOT, "-B", tmp_path / "build", f"-DCMAKE_MODULE_PATH={tmp_path}", *paths_of_this_build()]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True)
    assert (done.returncode == 0) == parallel, done.stderr
    assert ("is serial" in " ".join(done.stderr.split())) != parallel
