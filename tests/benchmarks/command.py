"""The command line of tests/benchmark."""

import argparse

from benchmarks.preconditioners import factors, meshes, physics, walls
from benchmarks.races import fsi3, stenosis, tube
from benchmarks.scaling import scaling
from benchmarks.timed_runs import RUNNER
from benchmarks.turtle_race import turtle
from benchmarks.vessel import growth, vessel

STUDIES = {
    study.__name__: study
    for study in (vessel, growth, physics, meshes, walls, factors, scaling, tube, fsi3, stenosis, turtle)
}


def main():
    listing = "\n".join(f"  {name:10}{study.__doc__}" for name, study in STUDIES.items())
    parser = argparse.ArgumentParser("tests/benchmark", epilog=listing, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: all")
    parser.add_argument("--resume", action="store_true", help="keep the races' finished runs")
    options = parser.parse_args()
    names, RUNNER.resume = options.names or list(STUDIES), options.resume
    if unknown := [name for name in names if name not in STUDIES]:
        parser.error(f"there is no benchmark {unknown[0]}. Choose from {', '.join(STUDIES)}.")
    for name in names:
        print(f"\n{name}: {STUDIES[name].__doc__}\n")
        STUDIES[name]()


if __name__ == "__main__":
    main()
