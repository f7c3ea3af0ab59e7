"""The time of each row, in seconds since 1970 UTC."""

import re
import statistics
from collections.abc import Callable
from contextlib import closing
from datetime import UTC, datetime, tzinfo

from drivers.tables import dates
from drivers.tables.headings import SECONDS_IN, Heading, key_of
from drivers.tables.layout import TimedLayout, find_zone
from drivers.tables.notes import quoted
from drivers.tables.numbers import is_number
from drivers.tables.table import Table

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
LAST_SECOND = datetime(2200, 1, 1, tzinfo=UTC).timestamp()

_DAY_S = 86400
_EXCEL_1970 = 25569  # days
_EXCEL_YEARS = (32874, 73051)  # 1990 to 2100
_EPOCH_1990_S = 631152000
_NAIVE_EPOCH = EPOCH.replace(tzinfo=None)
# In the order of preference.
_TIME_NAMES = (
    *("time", "timestamp", "datetime", "dateandtime", "datatime", "timeofday", "utc", "epoch"),
    *("unixtime", "zeit", "uhrzeit", "zeitstempel", "tid", "tijd", "heure", "hora", "время", "час"),
    *("датавремя", "датаивремя", "elapsed", "elapsedtime", "t", "ts", "seconds", "hours"),
)
_DATE_NAMES = ("date", "day", "datum", "dato", "fecha", "дата")
_QUALIFIER = re.compile(r"(.+?)[\s_,]+((?:utc|gmt) ?[-+][\d:]+|[a-z]{1,7})|(?:utc|local)[\s_](.+)")


def _rank(heading: Heading, names: tuple[str, ...]) -> int | None:
    """Lower is better. `time_utc` and `time_s` count, but after `time` itself."""
    if (key := key_of(heading.name)) in names:
        return 2 * names.index(key)
    parts = _QUALIFIER.fullmatch(heading.name.casefold())
    stem = key_of(parts[1] or parts[3]) if parts else ""
    return 2 * names.index(stem) + 1 if stem in names and len(stem) > 2 else None


def names_time(heading: Heading, layout: TimedLayout) -> bool:
    named = (c for c in (layout.time_column, layout.date_column) if isinstance(c, str))
    return _rank(heading, _TIME_NAMES + _DATE_NAMES) is not None or any(
        map(heading.answers_to, named)
    )


class Times:
    """Works out once how a table writes its times."""

    def __init__(self, table: Table, layout: TimedLayout) -> None:
        self._table, self._layout = table, layout
        self._time, self._date = self._find_columns()
        self.columns = {heading.column for heading in (self._time, self._date) if heading}
        parts = _QUALIFIER.fullmatch(self._time.name.casefold())
        self._hints = [hint for hint in (self._time.unit, parts and parts[2]) if hint]
        self._zone = self._find_zone()
        self._previous: float | None = None
        self._previous_text = ""
        self.dated = True  # False: the times only count from the start
        self._parse = self._choose_parser([self.text(cells).strip() for _, cells in table.sample])

    def text(self, cells: list[str]) -> str:
        if self._date is None:
            return cells[self._time.column]
        day, clock = cells[self._date.column].strip(), cells[self._time.column].strip()
        # A spreadsheet gives a date its midnight. A date alone is no time for a row.
        return f"{re.sub(r'[T ]00:00(:00)?$', '', day)} {clock}" if clock else ""

    def rewind(self) -> None:
        self._previous = None

    def read(self, cells: list[str]) -> float:
        """Raises ValueError. Give the rows in order: midnight and summer time depend on it."""
        text = self.text(cells)
        if text == self._previous_text and self._previous is not None:
            return self._previous
        try:
            seconds = self._parse(text)
        except (OverflowError, re.error) as error:
            raise ValueError from error
        if not -_DAY_S <= seconds <= LAST_SECOND:
            raise ValueError
        self._previous, self._previous_text = seconds, text
        return seconds

    def _find_columns(self) -> tuple[Heading, Heading | None]:
        table, layout = self._table, self._layout
        time = self._named(layout.time_column, "time_column", _TIME_NAMES)
        date = self._named(layout.date_column, "date_column", _DATE_NAMES)
        if time is None and date is None:
            dated = (h for h in table.headings if self._mostly(h, dates.is_date))
            date = next(dated, None)
        if time is None and date is not None:
            following = table.headings[date.column + 1 : date.column + 2]
            time = next((h for h in following if self._mostly(h, dates.is_time_of_day)), date)
        if time is None:
            raise table.refusal(
                f'there is no "time" column. {table.listing()} Rename one, or set time_column.'
            )
        whole = self._mostly(time, dates.is_date) or self._mostly(time, is_number)
        return time, None if date is time or (whole and not layout.date_column) else date

    def _named(self, stated: str | int | None, key: str, names: tuple[str, ...]) -> Heading | None:
        if stated is not None:
            return self._table.column(stated, key)
        ranks = {h: rank for h in self._table.headings if (rank := _rank(h, names)) is not None}
        return min(ranks, key=lambda h: (ranks[h], "utc" not in h.text.casefold()), default=None)

    def _mostly(self, heading: Heading, test: Callable[[str], bool]) -> bool:
        return _mostly(self._table.cells(heading.column), test)

    def _find_zone(self) -> tzinfo | None:
        """The heading's own word goes before the setting, which may be meant for other files."""
        said = [*self._hints, *re.findall(r"^utc\b|^utc_", self._time.name.casefold())]
        zones = (find_zone(hint.rstrip("_")) for hint in [*said, self._layout.time_zone or ""])
        return next((zone for zone in zones if zone is not None), None)

    def _choose_parser(self, texts: list[str]) -> Callable[[str], float]:
        pattern, texts = self._layout.time_format, [text for text in texts if text]
        if pattern and "%" in pattern:
            return lambda text: self._placed(datetime.strptime(text.strip(), pattern))  # noqa: DTZ007
        if not pattern and _mostly(texts, dates.is_date):
            return self._date_parser(texts)
        if not pattern and _mostly(texts, dates.is_time_of_day):
            return self._clock_parser()
        if _mostly(texts, is_number):
            return self._number_parser([text for text in texts if is_number(text)])
        raise self._table.refusal(
            f"{quoted(texts[0] if texts else '')} in column {quoted(self._time.text)} is not a "
            "time. Write it as 2026-03-01 09:15:00, or set time_column or time_format.",
            self._table.sample[0][0],
        )

    def _date_parser(self, texts: list[str]) -> Callable[[str], float]:
        day_first = self._day_first(texts)

        def parse(text: str) -> float:
            if len(text) >= 19 and text[4] == "-":
                try:
                    return self._placed(datetime.fromisoformat(text))
                except ValueError:
                    pass
            return self._placed(dates.parse_date(text, day_first))

        return parse

    def _day_first(self, texts: list[str]) -> bool:
        if self._layout.date_order or not _mostly(texts, dates.day_and_month):
            return self._layout.date_order != "month-first"
        seen: dict[tuple[int, int], None] = {}
        last = ""
        with closing(self._table.rows()) as rows:
            for _, cells in rows:
                text = self.text(cells)
                if text[:6] != last and (pair := dates.day_and_month(text)) and dates.is_date(text):
                    last, seen[pair] = text[:6], None
                    if max(pair) > 12:
                        return pair[0] > 12
        pairs = list(seen)
        # From one day to the next it is the day that changes. AM and PM are American habits.
        if len(pairs) > 1 and (pairs[0][0] == pairs[1][0]) != (pairs[0][1] == pairs[1][1]):
            day_first = pairs[0][1] == pairs[1][1]
        else:
            day_first = not re.search(r"/.*[ap]m$", texts[0].casefold())
        taken, other = ("day-first", "month-first")[:: 1 if day_first else -1]
        self._table.notes.assume(
            f"dates such as {quoted(texts[0])} were assumed to be {taken}. "
            f'If they are not, set date_order = "{other}".'
        )
        return day_first

    def _clock_parser(self) -> Callable[[str], float]:
        start = self._start("the times carry no date, so the day was taken as 1970-01-01")
        local = start.astimezone(self._zone or start.tzinfo) if self.dated else start
        midnight = local.replace(hour=0, minute=0, second=0, microsecond=0).timestamp()

        def parse(text: str) -> float:
            seconds = midnight + dates.parse_time_of_day(text)
            if self._previous is None:
                return seconds
            return seconds + _DAY_S * round((self._previous - seconds) / _DAY_S)  # past midnight

        return parse

    def _number_parser(self, texts: list[str]) -> Callable[[str], float]:
        number, form = self._table.numbers(self._time.column), self._layout.time_format
        usual = statistics.median(map(number, texts))
        named = [hint.casefold() for hint in (*self._hints, self._time.name)]
        unit_s = next((SECONDS_IN[hint] for hint in named if hint in SECONDS_IN), None)
        fine = any(re.search(r"[.,]\d{5}", text) for text in texts)
        if form == "excel" or (
            not form and not unit_s and fine and _EXCEL_YEARS[0] < usual < _EXCEL_YEARS[1]
        ):
            if not form:
                self._table.notes.assume(
                    f"times such as {quoted(texts[0])} were taken as Excel's count of days. "
                    'If they are seconds, set time_format = "seconds".'
                )
            return lambda text: self._placed(
                datetime.fromordinal(EPOCH.toordinal())
                + (EPOCH.resolution * round((number(text) - _EXCEL_1970) * _DAY_S * 1e6))
            )
        if form != "seconds":
            for size in (unit_s,) if unit_s else (1, 1e-3, 1e-6, 1e-9):
                if _EPOCH_1990_S < usual * size < LAST_SECOND:
                    return lambda text: number(text) * size
            if form == "epoch":
                return number
        what = "were taken to count" if unit_s or form else "were taken as seconds"
        start = self._start(f"the times carry no date, and {what} from 1970-01-01").timestamp()
        return lambda text: start + number(text) * (unit_s or 1)

    def _start(self, assumed: str) -> datetime:
        start = self._layout.start
        if start is None:
            self.dated = False
            self._table.notes.assume(f"{assumed}. To date them, set start.")
            return EPOCH
        return start if start.tzinfo else datetime.fromtimestamp(self._placed(start), UTC)

    def _placed(self, moment: datetime) -> float:
        """A time with no zone is in the table's."""
        if moment.tzinfo is not None:
            return moment.timestamp()
        if self._zone is None:
            self._zone = UTC
            self._table.notes.assume(
                "the times name no time zone, and were assumed to be UTC. If they are local, "
                'set time_zone, such as "Europe/Oslo" or "+02:00".'
            )
        if self._zone is UTC:
            return (moment - _NAIVE_EPOCH).total_seconds()
        first = moment.replace(tzinfo=self._zone).timestamp()
        second = moment.replace(tzinfo=self._zone, fold=1).timestamp()
        if second <= first:
            return first
        self._table.notes.assume(
            f"summer time ended on {moment:%Y-%m-%d}, so one hour came twice. Its times were "
            "taken as summer time until they step back, and as winter time from there."
        )
        return second if self._previous and first < self._previous - 60 else first


def _mostly(texts: list[str], test: Callable[[str], object]) -> bool:
    few = texts[:50]
    return bool(few) and sum(bool(test(text)) for text in few) >= len(few) / 2
