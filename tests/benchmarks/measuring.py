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


def best_times(*works, rounds=7):
    """The least seconds that each takes. They take turns, so that a busy moment hits them alike."""
    best = [math.inf] * len(works)
    for _ in range(rounds):
        for index, work in enumerate(works):
            start = time.perf_counter()
            work()
            best[index] = min(best[index], time.perf_counter() - start)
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
