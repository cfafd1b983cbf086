"""Spack's recipe for Piola. It builds a checkout, with `spack dev-build`."""

from spack.package import CMakePackage, depends_on, variant, version


class Piola(CMakePackage):  # type: ignore[misc]
    """Parallel monolithic solver for fluid-structure interaction."""

    has_code = False
    version("0.1.0")

    variant("int64", default=False, description="64-bit indices, for more than 2^31 unknowns")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("cmake@3.20:", type="build")
    depends_on("pkgconfig", type="build")
    depends_on("mpi")
    depends_on("petsc@3.18: +mpi +double ~complex +mumps +hypre +metis")
    depends_on("petsc +int64", when="+int64")
    depends_on("hdf5@1.10.2: +mpi")
    depends_on("gmsh +shared +opencascade ~fltk")
    depends_on("metis@5:")
    depends_on("fmt +pic")
    depends_on("muparser")
    depends_on("yaml-cpp")
    depends_on("zlib-api")
    depends_on("python@3.10:", type=("build", "run"))
    depends_on("py-h5py", type="run")
    depends_on("py-matplotlib", type="run")

    def cmake_args(self) -> list[str]:
        return [
            self.define("PETSC_DIR", self.spec["petsc"].prefix),
            self.define("PETSC_ARCH", ""),
            self.define("PIOLA_PYTHON", self.spec["python"].command.path),
            # Spack chooses the processor to tune for.
            self.define("PIOLA_NATIVE", False),
        ]
