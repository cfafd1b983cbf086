"""The command line of tests/benchmark."""

import argparse

from benchmarks.preconditioners import meshes, mumps, physics, ranks, whole
from benchmarks.speed import machine, peer, precision

STUDIES = {study.__name__: study for study in (meshes, ranks, physics, mumps, whole, peer, precision, machine)}


def main():
    listing = "\n".join(f"  {name:10}{study.__doc__}" for name, study in STUDIES.items())
    parser = argparse.ArgumentParser("tests/benchmark", epilog=listing, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: all")
    names = parser.parse_args().names or list(STUDIES)
    if unknown := [name for name in names if name not in STUDIES]:
        parser.error(f"there is no benchmark {unknown[0]}. Choose from {', '.join(STUDIES)}.")
    for name in names:
        print(f"\n{name}: {STUDIES[name].__doc__}\n")
        STUDIES[name]()


if __name__ == "__main__":
    main()
