"""Tables, JSON and progress bars on the terminal."""

import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from armsim.errors import one_line
from armsim.simulation.runner import Progress


def table(rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)) -> str:
    """Columns are aligned right, but for those in `left`."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(cell.ljust(widths[i]) if i in left else cell.rjust(widths[i]) for i, cell in enumerate(row))
        for row in rows
    )
    return "\n".join(line.rstrip() for line in lines)


def plain(values: ArrayLike) -> Any:
    """Numbers for JSON, without the noise in their last digits."""
    return (np.asarray(values, dtype=float).round(12) + 0.0).tolist()


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def warn(text: str) -> None:
    """One line on standard error."""
    print(f"armsim: {one_line(text)}", file=sys.stderr)


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """Shown only on a terminal, and only once the work has taken a moment."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}% |{bar}| {elapsed}"
    with tqdm(total=1.0, desc=title, delay=0.4, leave=False, bar_format=layout) as bar:

        def show(share: float) -> None:
            bar.update(min(max(share, bar.n), 1.0) - bar.n)

        yield show
