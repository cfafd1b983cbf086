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


@pytest.mark.parametrize(
    ("source", "accepted", "message"),
    [
        ("int MPI_Init(void); int f(void) { return MPI_Init(); }", False, "was built with MPI"),
        ("int PetscInitialize(void); int f(void) { return PetscInitialize(); }", False, "was built with PETSc"),
        ("int PetscInitialize(void) { return 0; }", False, "was built with PETSc"),
        ('__attribute__((visibility("hidden"))) int PetscInitialize(void) { return 0; }', True, ""),
        ("int METIS_NodeND(void) { return 0; }", True, "exports a METIS of its own"),
        ("int METIS_NodeND(void); int f(void) { return METIS_NodeND(); }", True, ""),
    ],
)
def test_a_gmsh_is_judged_by_its_dynamic_symbols(source, accepted, message, tmp_path):
    library, script = tmp_path / "libgmsh.so", tmp_path / "check.cmake"
    subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-", "-o", library], input=source, text=True, check=True)
    script.write_text(f'set(CMAKE_NM nm)\ninclude("{ROOT}/cmake/CheckGmsh.cmake")\ncheck_gmsh("{library}")\n')
    done = subprocess.run(["cmake", "-P", script], capture_output=True, text=True)
    assert (done.returncode == 0) == accepted
    assert message in " ".join(done.stderr.split()) and bool(message) == bool(done.stderr)
