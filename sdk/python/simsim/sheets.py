"""Tables that the host reads for a model, however they were saved."""

from __future__ import annotations

from .errors import Invalid
from .params import Json


class SheetRow:
    """One row below the header. Columns go by the names that World.read_sheet was given."""

    def __init__(self, file: str, columns: dict[str, int], row: Json) -> None:
        self._file, self._columns, self._cells = file, columns, row["cells"]
        self.line: int = row["line"]

    def cell(self, column: str) -> str:
        """The text, which is empty where the row or the file lacks that column."""
        return str(self._cells[self._columns[column]]["text"])

    def number(self, column: str) -> float:
        """A finite number, written with a decimal point or comma. Anything else raises Invalid."""
        cell = self._cells[self._columns[column]]
        if cell.get("problem"):
            raise self.invalid(cell["problem"])
        return float(cell["number"])

    def invalid(self, message: str) -> Invalid:
        """An error to raise, which blames this row."""
        return Invalid("", message, file=self._file, line=self.line)
