# Sourced by tutorials/first-run, tests/run and .ci/run.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build_dir=$root/build

# The cores to use: all, but with 1.5 GB of memory for each compiler.
jobs=$(awk -v cores="$(nproc)" \
  '/^MemAvailable/ { fit = int($2 / 1500000); print fit < 1 ? 1 : fit < cores ? fit : cores }' /proc/meminfo)

# Installs those of the named Debian packages that are missing.
install_missing() {
  if ! command -v apt-get >/dev/null; then
    echo "There is no apt-get here, so nothing is installed. The Debian packages would be: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) =~ (^|$'\n')installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Installs what the program needs, and any packages named. A PETSC_DIR stands in for Debian's PETSc, MPI and HDF5.
install_dependencies() {
  local packages=(g++ cmake make ninja-build pkgconf libfmt-dev libgmsh-dev libmetis-dev
    libmuparser-dev libyaml-cpp-dev zlib1g-dev)
  # MUMPS is several times slower on the reference BLAS that PETSc's package would bring.
  [[ -n ${PETSC_DIR:-} ]] || packages+=(libpetsc-real-dev libhdf5-openmpi-dev openmpi-bin libopenblas-dev)
  install_missing "${packages[@]}" "$@"
}

# What piola-plot and piola-mesh need. CMakeLists.txt names the same for the Debian package.
python_packages=(python3-{gmsh,h5py,lxml,matplotlib,meshio,numpy,scipy,vtk9})

# Installs exactly these releases from PyPI into build/python, which also sees the system's modules.
install_python_tools() {
  install_missing python3-venv
  [[ -x $root/build/python/bin/pip ]] || /usr/bin/python3 -m venv --system-site-packages "$root/build/python"
  "$root/build/python/bin/pip" install --quiet --disable-pip-version-check --no-compile --no-deps "$@"
}

# Configures $build_dir with the given CMake options.
configure() {
  if [[ ! -e $build_dir/CMakeCache.txt ]] && command -v ninja >/dev/null; then set -- -G Ninja "$@"; fi
  cmake -S "$root" -B "$build_dir" "$@"
}

build() { cmake --build "$build_dir" --parallel "$jobs" "$@"; }
