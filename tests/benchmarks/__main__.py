"""python -m tests.benchmarks [GROUP…] prints each figure beside its peer's, as a Markdown table."""

import platform
import sys
from importlib import import_module

GROUPS = ("kinematics", "simulation", "window", "control", "scaling")


def main(groups):
    if unknown := set(groups) - set(GROUPS):
        return f"There is no group {', '.join(sorted(unknown))}. Choose from: {', '.join(GROUPS)}."
    print(f"Python {platform.python_version()} on {platform.system()} {platform.machine()}\n")
    print("| work | armsim | peer | ratio | goal | met |\n|---|---|---|---|---|---|")
    missed = False
    for group in groups or GROUPS:
        for row in import_module(f"tests.benchmarks.{group}").rows():
            verdict = "" if row.met is None else "yes" if row.met else "NO"
            missed |= verdict == "NO"
            print(f"| {' | '.join([*row[:-1], verdict])} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
