"""Rows of an XLSX sheet, as the text that its cells show."""

import warnings
import zipfile
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

import openpyxl

from drivers.errors import InputError
from drivers.tables.grid import MAX_COLUMNS, File, Row

MAX_UNPACKED_BYTES = 2_000_000_000
MAX_HELD_BYTES = 50_000_000  # texts and styles, which are read whole
MAX_PACKING = 100  # a sheet of readings shrinks about tenfold; a zip bomb, a thousandfold
MAX_ROWS = 1_048_576  # Excel's own
MAX_SHEETS = 50


class Sheet:
    def __init__(self, file: File, sheet: str) -> None:
        self.sheet: str | None = sheet
        self.progress = 0.0
        self._file = file

    def rows(self) -> Generator[Row]:
        with _workbook(self._file) as book:
            sheet = book[self.sheet]
            length = sheet.max_row or MAX_ROWS
            sheet.reset_dimensions()  # some programs state a wrong size, which would cut the table
            for number, row in enumerate(sheet.iter_rows(), start=1):
                if number > MAX_ROWS or len(row) > MAX_COLUMNS:
                    limits = f"{MAX_ROWS} rows and {MAX_COLUMNS} columns"
                    raise self._file.refusal(f"over the limit of {limits}.", number)
                cells = [_text(cell) for cell in row]
                if any(map(str.strip, cells)):
                    self.progress = min(number / length, 1.0)
                    yield number, cells
        self.progress = 1.0


def sheets_of(file: File) -> list[Sheet]:
    with _workbook(file) as book:
        shown = (sheet for sheet in book.worksheets if sheet.sheet_state == "visible")
        return [Sheet(file, sheet.title) for sheet in islice(shown, MAX_SHEETS)]


@contextmanager
def _workbook(file: File) -> Iterator[Any]:
    warnings.filterwarnings("ignore", module="openpyxl")  # of styles and charts that it skips
    try:
        with file.open() as stream:
            _refuse_bombs(file, zipfile.ZipFile(stream).infolist())
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
            with closing(book):
                yield book
    except InputError:
        raise
    except Exception as error:  # openpyxl meets a damaged file with any exception at all
        raise file.refusal(
            "this is not an XLSX workbook, or it is damaged. Save it again as XLSX or CSV."
        ) from error


def _refuse_bombs(file: File, parts: list[zipfile.ZipInfo]) -> None:
    """By the sizes that the archive states, past which zipfile does not unpack."""
    unpacked = sum(part.file_size for part in parts)
    held = sum(
        part.file_size for part in parts if not part.filename.startswith("xl/worksheets/")
    ) - sum(part.file_size for part in parts if part.filename.startswith("xl/media/"))
    most = min(MAX_UNPACKED_BYTES, max(MAX_PACKING * file.size, 5_000_000))
    if unpacked > most or held > MAX_HELD_BYTES:
        raise file.refusal(
            f"it unpacks to {unpacked / 1e6:.0f} MB, over the limit for a workbook of its size. "
            "Save the sheet as CSV."
        )


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float):
        # A cell that shows 72.5 % holds 0.725.
        shown = cell.number_format or ""
        percent = "%" in shown and '%"' not in shown and "\\%" not in shown
        return f"{value * 100:.12g}%" if percent else repr(value)
    if isinstance(value, datetime | time):
        return value.isoformat()
    return repr(value.total_seconds()) if isinstance(value, timedelta) else str(value)
