"""The two shapes of a log: a column for each channel, or a row for each reading."""

from collections.abc import Collection, Iterator
from typing import Protocol

from drivers.reading import Quality, Reading
from drivers.tables.headings import Heading, key_of, unit_in
from drivers.tables.notes import quoted
from drivers.tables.numbers import is_number
from drivers.tables.table import Table, listed
from hil.trialfile.consistency import MAX_CHANNELS
from hil.trialfile.log_columns import QUALITIES, CellReader, Match, Names, cell_reader
from hil.trialfile.tables import LogSettings

_LONG_NAMES = {
    "tag": "tag tagname channel signal name topic variable parameter sensor point тег канал",
    "value": "value val reading wert значение",
    "unit": "unit units uom einheit",
    "quality": "quality",
}
LONG_ROLES = {word: role for role, words in _LONG_NAMES.items() for word in words.split()}


class Shape(Protocol):
    @property
    def found(self) -> dict[str, tuple[Match, str]]:
        """By channel: what it is, and its heading or tag."""

    def carried(self, cells: list[str], among: Collection[str]) -> list[str]:
        """Which of these channels have a cell in this row."""

    def read(self, line: int, cells: list[str], readings: dict[str, Reading]) -> int:
        """Adds the row's readings, and says how many."""


class _Channels:
    def __init__(self, table: Table, names: Names) -> None:
        self.found: dict[str, tuple[Match, str]] = {}
        self._table, self._names = table, names

    def _reader(self, match: Match, column: int, label: str) -> CellReader | None:
        table = self._table
        try:
            reader = cell_reader(table, column, match)
        except ValueError as error:
            if match.channel in self._names.known:
                raise table.refusal(f"{quoted(label)}: {error}.") from None
            table.notes.assume(f"{quoted(label)} was left aside: {error}.")
            return None
        self.found.setdefault(match.channel, (match, label))
        if len(self.found) > MAX_CHANNELS:
            raise table.refusal(f"over the limit of {MAX_CHANNELS} channels. Export fewer.")
        return reader


class Wide(_Channels):
    def __init__(self, table: Table, names: Names, taken: Collection[int]) -> None:
        super().__init__(table, names)
        self._headings: dict[str, Heading] = {}
        self._readers: list[tuple[str, int, CellReader]] = []
        for channel, mapped in names.mapped.items():
            heading = table.column(mapped.column, f'log.channels."{channel}"')
            self._add(names.as_mapped(channel, heading), heading)
        used = {*taken, *(heading.column for heading in self._headings.values())}
        words = []
        for heading in table.headings:
            if heading.column in used or not heading.name or not table.has_header:
                continue
            match = names.as_named(heading)
            if match.channel in names.mapped:
                continue
            if names.recognises(heading) or self._holds_numbers(heading):
                self._add(match, heading)
            else:
                words.append(heading.text)
        if words:
            table.notes.assume(f"columns of text were left aside: {listed(words)}.")

    def carried(self, cells: list[str], among: Collection[str]) -> list[str]:
        return [name for name in among if cells[self._headings[name].column].strip()]

    def read(self, line: int, cells: list[str], readings: dict[str, Reading]) -> int:
        count = 0
        for channel, column, read in self._readers:
            if (cell := cells[column]) and (reading := read(line, cell)):
                readings[channel] = reading
                count += 1
        return count

    def _holds_numbers(self, heading: Heading) -> bool:
        cells = self._table.cells(heading.column)
        words = (*QUALITIES, "true", "false", "nan")
        return not cells or any(is_number(cell) or cell.casefold() in words for cell in cells)

    def _add(self, match: Match, heading: Heading) -> None:
        if earlier := self._headings.get(match.channel):
            if self._names.recognises(heading):
                raise self._table.twice([earlier, heading], match.channel)
            match = match._replace(channel=f"{match.channel} (column {heading.column + 1})")
        if reader := self._reader(match, heading.column, heading.text):
            self._headings[match.channel] = heading
            self._readers.append((match.channel, heading.column, reader))


class Long(_Channels):
    """Goes through the whole log first, because a tag may make its first appearance anywhere."""

    def __init__(self, table: Table, names: Names, columns: dict[str, int]) -> None:
        super().__init__(table, names)
        self._tag, self._value = columns["tag"], columns["value"]
        self._unit, self._quality = columns.get("unit"), columns.get("quality")
        self._readers: dict[tuple[str, str], list[tuple[str, CellReader]]] = {}
        for line, cells in table.rows():
            if (key := self._key(cells)) not in self._readers and is_number(cells[self._value]):
                if len(self._readers) > 4 * MAX_CHANNELS:
                    raise table.refusal(f"over the limit of {MAX_CHANNELS} tags.", line)
                self._readers[key] = list(self._readers_of(*key))
        if absent := [str(m.column) for name, m in names.mapped.items() if name not in self.found]:
            raise table.refusal(
                f"no number has the tag {listed(absent)}, which [log.channels] names. "
                f"Its tags: {listed(dict.fromkeys(tag.strip() for tag, _ in self._readers))}."
            )
        # A row with no number often has no unit either.
        self._by_tag = {tag: readers for (tag, _), readers in self._readers.items()}

    def carried(self, cells: list[str], among: Collection[str]) -> list[str]:
        return [name for name, _ in self._readers.get(self._key(cells), ()) if name in among]

    def read(self, line: int, cells: list[str], readings: dict[str, Reading]) -> int:
        readers = self._readers.get(self._key(cells)) or self._by_tag.get(cells[self._tag])
        if not readers:
            what = "the tag is blank or never has a number, so left out"
            self._table.notes.fault(line, what, cells[self._tag])
        said = "" if self._quality is None else cells[self._quality].strip().casefold()
        count = 0
        for channel, read in readers or ():
            if said.startswith((*QUALITIES, "uncertain", "invalid")):
                quality = QUALITIES.get(said, Quality.BAD)
                readings[channel] = Reading(channel, None, quality, f"logged as {quoted(said)}")
            elif reading := read(line, cells[self._value]):
                readings[channel] = reading
            else:
                continue
            count += 1
        return count

    def _key(self, cells: list[str]) -> tuple[str, str]:
        return cells[self._tag], "" if self._unit is None else cells[self._unit]

    def _readers_of(self, tag: str, unit: str) -> Iterator[tuple[str, CellReader]]:
        names, heading = self._names, Heading.parse(-1, tag)
        heading = heading._replace(unit=unit_in(unit) or heading.unit)
        matches = [
            names.as_mapped(channel, heading)
            for channel, mapped in names.mapped.items()
            if heading.answers_to(str(mapped.column))
        ]
        if not matches and heading.name:
            matches = [m for m in [names.as_named(heading)] if m.channel not in names.mapped]
        for match in matches:
            first, label = self.found.get(match.channel, (match, heading.text))
            if match.channel in names.mapped and label.casefold() != heading.text.casefold():
                tags = listed([label, heading.text])
                raise self._table.refusal(f"the tags {tags} could both be {match.channel}.")
            if reader := self._reader(
                match._replace(meaning=first.meaning), self._value, heading.text
            ):
                yield match.channel, reader


def shape_of(table: Table, names: Names, settings: LogSettings, taken: Collection[int]) -> Shape:
    free = [heading for heading in table.headings if heading.column not in taken]
    columns = {
        role: heading.column
        for heading in reversed(free)
        if (role := LONG_ROLES.get(key_of(heading.name)))
    }
    if not table.has_header and len(free) in (2, 3) and not _mostly_numbers(table, free[0]):
        columns = dict(zip(("tag", "value", "unit"), (h.column for h in free), strict=False))
    for role in ("tag", "value", "unit"):
        if stated := getattr(settings, f"{role}_column"):
            columns[role] = table.column(stated, f"{role}_column").column
    if {"tag", "value"} <= set(columns):
        return Long(table, names, columns)
    if settings.tag_column or settings.value_column:
        raise table.refusal(f"set both tag_column and value_column in [log]. {table.listing()}")
    return Wide(table, names, taken)


def _mostly_numbers(table: Table, heading: Heading) -> bool:
    cells = table.cells(heading.column)
    return sum(map(is_number, cells)) >= len(cells) / 2
