import math
import time
from typing import NamedTuple

LENGTHS = (2.0, 1.0, 0.5)


class Row(NamedTuple):
    work: str
    ours: str
    peer: str = ""
    ratio: str = ""
    goal: str = ""
    met: bool | None = None


def best_times(*works, rounds=7, waiting=False):
    """The least seconds that each takes: of processor time, or with `waiting`, by the clock.

    They take turns, so that a busy moment hits them alike.
    """
    best, clock = [math.inf] * len(works), time.perf_counter if waiting else time.process_time
    for _ in range(rounds):
        for index, work in enumerate(works):
            start = clock()
            work()
            best[index] = min(best[index], clock() - start)
    return best


def duration(seconds):
    size, unit = next(
        ((size, unit) for size, unit in ((1, "s"), (1e-3, "ms")) if seconds >= size), (1e-6, "µs")
    )
    return f"{seconds / size:.3g} {unit}"


def beside(work, ours, name, theirs, most=None):
    ratio = ours / theirs
    goal, met = ("", None) if most is None else (f"≤ {most}", ratio <= most)
    return Row(work, duration(ours), f"{name} {duration(theirs)}", f"{ratio:.2g}", goal, met)


def within(work, ours, name, theirs, seconds=None):
    """As `beside`, where the goal is a time and not a ratio."""
    row = beside(work, ours, name, theirs)
    return row._replace(goal=f"≤ {duration(seconds)}", met=ours <= seconds) if seconds else row


def skipped(group, *needs):
    return Row(f"{group} skipped: needs {' and '.join(needs)}", "")
