"""A Parquet file as a table, with a column for each part of a vector."""

from pathlib import Path

from armsim.errors import SceneError, install_hint
from armsim.formats.csv.rows import CsvRow
from armsim.formats.csv.table import CsvTable
from armsim.formats.logs.lerobot import part_names
from armsim.formats.logs.options import MOST_ROWS

_LONGEST_VECTOR = 64  # a longer one is no pose


def read_parquet(path: Path) -> CsvTable:
    """Pictures and other nested columns are not read. Raises SceneError."""
    if not path.is_file():
        raise SceneError(str(path), "there is no such file. Check its name and folder.")
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise SceneError(str(path), f"reading Parquet needs pyarrow. {install_hint('pyarrow')}") from None
    types = pyarrow.types
    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            if file.metadata.num_rows > MOST_ROWS:
                raise SceneError(
                    str(path), f"there are more rows than the limit of {MOST_ROWS:,}. Split them."
                )
            parts = {field.name: getattr(field.type, "value_type", field.type) for field in file.schema_arrow}
            usable = (
                types.is_integer,
                types.is_floating,
                types.is_boolean,
                types.is_timestamp,
                types.is_string,
            )
            data = file.read([name for name, part in parts.items() if any(test(part) for test in usable)])
        columns: dict[str, list[object]] = {}
        for name, column in zip(data.column_names, data.columns, strict=True):
            cells = (column.cast("string") if types.is_timestamp(column.type) else column).to_pylist()
            if not types.is_nested(column.type):
                columns[name] = cells
            elif (count := max((len(cell or ()) for cell in cells), default=0)) <= _LONGEST_VECTOR:
                for index, part in enumerate(part_names(path, name, count)):
                    columns[part] = [cell[index] if len(cell or ()) == count else None for cell in cells]
    except (pyarrow.ArrowException, OSError, ValueError):
        raise SceneError(
            str(path),
            "it cannot be read as Parquet. It may be cut short, or only a Git LFS pointer. Fetch it again.",
        ) from None
    rows = [
        CsvRow(number, ["" if cell is None else str(cell) for cell in cells], "")
        for number, cells in enumerate(zip(*columns.values(), strict=True), 1)
    ]
    return CsvTable.of(str(path), list(columns), rows)
