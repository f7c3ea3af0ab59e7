"""Arguments and output that several commands share."""

import math
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated

import msgspec
import typer
from rich import box
from rich.console import Console
from rich.table import Table

from drivers.errors import InputError

_LONGEST_WORD = 32

TrialArgument = Annotated[
    str, typer.Argument(metavar="TRIAL", help="A trial file, or the name of a bundled example.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
PlotOption = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Draw it, as .png, .svg or .pdf.")
]


def within(option: str, value: float, low: float, high: float, unit: str = "") -> float:
    """Refuses an option outside its range; typer's own check lets NaN through."""
    if math.isnan(value) or not low <= value <= high:
        wanted = f"{low:g} to {high:g} {unit}".rstrip()
        raise InputError(f"{option} {value:g} is out of range; give {wanted}.")
    return value


def print_json(result: object) -> None:
    """NaN and infinity come out as null."""
    print(msgspec.json.encode(result).decode())


def say(text: str = "") -> None:
    """Prints text as it is: brackets in a user's words are never taken as markup."""
    _console().print(text)


def note(text: str) -> None:
    """A remark that stays out of the way of JSON."""
    print(text, file=sys.stderr, flush=True)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(title=title or None, title_justify="left", box=box.SIMPLE_HEAD)
    rows = list(rows)
    for index, heading in enumerate(header):
        # A name or a number is never broken across lines.
        words = (word for cell in (heading, *(row[index] for row in rows)) for word in cell.split())
        longest = max(map(len, words), default=0)
        table.add_column(heading, overflow="fold", min_width=min(longest, _LONGEST_WORD))
    for row in rows:
        table.add_row(*row)
    _console().print(table, crop=False)


def _console() -> Console:
    return Console(markup=False, emoji=False, highlight=False)
