"""A log's text as a table: CSV, perhaps with vectors in its cells, or what an Arduino prints."""

import re
from collections import Counter
from pathlib import Path

from armsim.errors import SceneError
from armsim.files import read_text
from armsim.formats.csv.headings import read_heading
from armsim.formats.csv.rows import COMMENT, HEAD_ROWS, CsvRow
from armsim.formats.csv.table import CsvTable
from armsim.formats.logs.lerobot import part_names
from armsim.formats.logs.options import MOST_MEGABYTES, MOST_ROWS

_STAMP = re.compile(r"(\d\d:\d\d:\d\d[.:]\d{3}) -?> ?")  # by Arduino's serial monitor, or PlatformIO's
_PAIR = re.compile(r"(?:^|(?<=[\s,;|>{]))([^\W\d][^:=,;|\t]{0,40}?) *[:=]\s*([^\s,;|}]*(?:,\d+(?=[\s;]|$))?)")
_VECTOR = re.compile(r"(?:\w+\((?:'\w', )?)?[\[(]([^\[\]]*)[\])].*", re.DOTALL)


def _pairs(line: str) -> list[tuple[str, str]]:
    return [] if COMMENT.match(line) else _PAIR.findall(line[:5000].replace('"', ""))


def _is_labelled(lines: list[str]) -> bool:
    sample = [line for line in lines[: 10 * HEAD_ROWS] if re.search(r"\d", line) and not COMMENT.match(line)]
    labelled = [line for line in sample if any(re.match(r"[-+.\d]", value) for _, value in _pairs(line))]
    plain = [
        line for line in labelled if re.match(r'[\s>{"]*[^\W\d]', line) and not re.match(r"\w+[,;\t]", line)
    ]
    return 2 * len(plain) > len(sample)


def _labelled_table(source: str, lines: list[str]) -> CsvTable:
    """From `label:value` pairs. Where a reading takes several lines, it ends when a label comes again."""
    found = [(number, pairs) for number, line in enumerate(lines, 1) if (pairs := _pairs(line))]
    counts = Counter(label for _, pairs in found for label, _ in pairs)
    names = [label for label, count in counts.items() if 5 * count > max(counts.values())]
    usual = Counter(len(pairs) for _, pairs in found).most_common(1)[0][0]
    readings: list[tuple[int, dict[str, str]]] = []
    for number, pairs in found:
        known = {label: value for label, value in pairs if label in names}
        if len(pairs) > max(usual, len({label for label, _ in pairs})):  # two lines have run together
            known = dict.fromkeys(known, "?")
        if known and (not readings or usual == len(names) or known.keys() & readings[-1][1].keys()):
            readings.append((number, known))
        elif known:
            readings[-1][1].update(known)
    read = {number for number, pairs in found if any(label in names for label, _ in pairs)}
    garbled = [
        (number, dict.fromkeys(names, "?"))
        for number, line in enumerate(lines, 1)
        if number not in read and re.search(r"\d", line) and not COMMENT.match(line)
    ]
    if 20 * len(garbled) <= len(readings) or len(garbled) == 1 < len(readings) / 4:  # more are its chatter
        readings = sorted(readings + garbled, key=lambda reading: reading[0])
    if len(readings) > MOST_ROWS:
        raise SceneError(source, f"there are more rows than the limit of {MOST_ROWS:,}. Thin or split them.")
    rows = [CsvRow(number, [cells.get(name, "") for name in names], "") for number, cells in readings]
    return CsvTable.of(source, names, rows)


def _parts(cell: str) -> list[str]:
    vector = _VECTOR.fullmatch(cell)
    parts = re.findall(r"[^\s,;'\"]+", vector[1]) if vector else []
    return parts if len(parts) > 1 or "[" in cell else []  # (8.6) is an accountant's negative


def _spread_vectors(table: CsvTable, path: Path) -> None:
    """pandas writes a whole pose in one cell, as [1.5 2 3]."""
    for column in reversed(range(len(table.headings))):
        if count := max(len(_parts(row.cell(column))) for row in table.rows[:5]):
            names = part_names(path, table.headings[column].text, count)
            table.headings[column : column + 1] = map(read_heading, names)
            for row in table.rows:
                parts = _parts(row.cell(column))
                row.cells[column : column + 1] = parts if len(parts) == count else ["?"] * count
            table.headed = 0


def read_text_table(path: Path) -> CsvTable:
    """A serial monitor's stamps are the time, if the log has none of its own. Raises SceneError."""
    lines = read_text(path, MOST_MEGABYTES, noisy=True).split("\n")
    stamps = {n: stamp for n, line in enumerate(lines, 1) if (stamp := _STAMP.match(line))}
    for number, stamp in stamps.items():
        lines[number - 1] = lines[number - 1][stamp.end() :]
    lines[0] = re.sub(r"^%(?=time,)", "", lines[0])  # as rostopic starts its headings
    if _is_labelled(lines):
        table = _labelled_table(str(path), lines)
    else:
        table = CsvTable(str(path), lines, MOST_ROWS, 3)
    if table.rows:
        _spread_vectors(table, path)
    if stamps and not table.columns("time"):
        table.headings.insert(0, read_heading("the monitor's time"))
        table.headed += 1
        for row in table.rows:
            row.cells.insert(0, stamps[row.line][1] if row.line in stamps else "")
    return table
