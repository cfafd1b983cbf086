"""Piola's recipe for Spack 1.0 and later. It builds a checkout, with `spack dev-build`."""

from spack.package import depends_on, variant, version
from spack_repo.builtin.build_systems.cmake import CMakePackage


class Piola(CMakePackage):  # type: ignore[misc]
    """Parallel monolithic solver for fluid-structure interaction."""

    has_code = False
    version("0.3.0")

    variant("int64", default=False, description="64-bit indices, for more than 2^31 unknowns")
    variant("mesh", default=True, description="The libraries that piola-mesh reads with, among them VTK")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("cmake@3.20:", type="build")
    depends_on("pkgconfig", type="build")
    depends_on("mpi")
    depends_on("petsc@3.18: +mpi +double ~complex +mumps +hypre +metis +suite-sparse")
    depends_on("petsc +int64", when="+int64")
    depends_on("hdf5@1.10.2: +mpi")
    depends_on("gmsh +shared +opencascade ~fltk ~mpi ~petsc", type=("build", "link", "run"))
    depends_on("metis@5:")
    depends_on("fmt +pic")
    depends_on("muparser")
    depends_on("yaml-cpp")
    depends_on("zlib-api")
    depends_on("python@3.10:", type=("build", "run"))
    depends_on("py-h5py", type="run")
    depends_on("py-matplotlib", type="run")
    depends_on("py-lxml", type="run", when="+mesh")
    depends_on("py-meshio@5:", type="run", when="+mesh")
    depends_on("py-scipy", type="run", when="+mesh")
    depends_on("vtk@9.1: +python", type="run", when="+mesh")

    def cmake_args(self) -> list[str]:
        return [
            self.define("PETSC_DIR", self.spec["petsc"].prefix),
            self.define("PETSC_ARCH", ""),
            self.define("PIOLA_PYTHON", self.spec["python"].command.path),
            # Spack chooses the processor to tune for.
            self.define("PIOLA_NATIVE", False),
        ]
