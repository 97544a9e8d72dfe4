"""python -m tests.benchmarks [GROUP…] prints each figure beside its peer's, as a Markdown table."""

import argparse
import platform
import sys
from importlib import import_module
from pathlib import Path

GROUPS = (
    "kinematics",
    "search",
    "simulation",
    "window",
    "meshes",
    "launch",
    "control",
    "routes",
    "scaling",
    "audit",
)


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks")
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"{', '.join(GROUPS)}; by default all")
    parser.add_argument(
        "--urdf", type=Path, metavar="FILE", help="an arm with meshes, for `meshes`, `routes` and `audit`"
    )
    parser.add_argument("--jobs", type=int, default=200, metavar="N", help="random moves, for `audit`")
    parser.add_argument("--picks", type=int, default=12, metavar="N", help="cubes to carry, for `audit`")
    parser.add_argument("--motor", metavar="NAME", help="`audit` carries them on these motors too")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="where `audit` saves scenes that go wrong")
    options = parser.parse_args()
    if unknown := set(options.groups) - set(GROUPS):
        parser.error(f"there is no group {', '.join(sorted(unknown))}. Choose from: {', '.join(GROUPS)}.")
    if options.urdf and not options.urdf.is_file():
        parser.error(f"there is no file {options.urdf}.")
    print(f"Python {platform.python_version()} on {platform.system()} {platform.machine()}\n")
    print("| work | armsim | peer | ratio | goal | met |\n|---|---|---|---|---|---|")
    missed = False
    for group in options.groups or GROUPS:
        for row in import_module(f"tests.benchmarks.{group}").rows(options):
            verdict = "" if row.met is None else "yes" if row.met else "NO"
            missed |= verdict == "NO"
            print(f"| {' | '.join([*row[:-1], verdict])} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
