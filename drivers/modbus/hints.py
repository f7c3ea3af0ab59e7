"""Other ways to read the words of an implausible channel, and which of them is likely."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from drivers.modbus.codec import ORDERS, TYPES, Register, format_of
from drivers.modbus.spec import Order, Span, Table, Type

Words = Mapping[tuple[Table, int], bytes]

REACH = 2  # registers on either side
_SHIFTS = (-1, 1, -REACH, REACH)


class _Attempt(NamedTuple):
    change: tuple[object, ...]  # equal for the same mend made to another channel
    keys: str
    span: Span
    order: Order
    value: float
    sensible: bool
    doubt: int  # how unusual a mistake this would be


def words_around(register: Register, words: Words) -> str:
    """`99:0000 [100:42F7 101:0000] 102:07D0`, numbered as the file numbers them."""
    span = register.span
    shown = []
    for address in range(span.start - REACH, span.end + REACH):
        if word := words.get((span.table, address)):
            text = f"{address - span.start + register.spec.address}:{word.hex().upper()}"
            shown.append("[" * (address == span.start) + text + "]" * (address == span.end - 1))
    return " ".join(shown)


def other_readings(
    suspects: Sequence[Register], sound: Sequence[Register], words: Words
) -> dict[str, tuple[str, ...]]:
    """Hints for each suspect channel. `sound` are the device's good ones."""
    attempts = {register.name: list(_attempts(register, words)) for register in suspects}
    mended = Counter(a.change for tried in attempts.values() for a in tried if a.sensible)
    taken = {(r.span.table, at) for r in sound for at in range(r.span.start, r.span.end)}
    # A device keeps to one order, and a zero fits them all.
    proven = {r.spec.order for r in sound if r.span.size > 1 and any(r.data)}

    def rank(attempt: _Attempt) -> tuple[bool, bool, bool, int, int]:
        table, start, size = attempt.span
        clashes = any((table, at) in taken for at in range(start, start + size))
        unlike_the_rest = bool(proven) and attempt.order not in proven
        return (
            not attempt.sensible,
            clashes,
            unlike_the_rest,
            -mended[attempt.change],
            attempt.doubt,
        )

    hints = {}
    for register in suspects:
        ranked = sorted(attempts[register.name], key=rank)
        worth_showing = [a for a in ranked if a.sensible or a.doubt < 4]
        hints[register.name] = tuple(
            _worded(attempt, register, likely=place == 0 and not any(rank(attempt)[:2]))
            for place, attempt in enumerate(worth_showing)
        )
    return hints


def _worded(attempt: _Attempt, register: Register, likely: bool) -> str:
    mark = "likely: " if likely else "possible: " if attempt.sensible else ""
    return f"{mark}{attempt.keys} gives {attempt.value:.6g} {register.scale.meaning.unit}".rstrip()


def _attempts(register: Register, words: Words) -> Iterator[_Attempt]:
    own_type, own_order, span = register.type, register.spec.order, register.span
    seen = {register.format.unpack(register.data)} if register.data else set()
    for type_, order, shift, doubt in sorted(_mends(own_type, own_order), key=lambda m: m[-1]):
        layout = format_of(type_, order)
        moved = Span(span.table, span.start + shift, layout.bits // 16)
        data = b"".join(words.get((span.table, at), b"") for at in range(moved.start, moved.end))
        if len(data) != 2 * moved.size:
            continue
        raw = layout.unpack(data)
        if not math.isfinite(raw) or (raw in seen and not shift):
            continue
        seen.add(raw)
        keys = [f'type = "{type_}"'] * (type_ != own_type)
        keys += [f'order = "{order}"'] * (order != own_order)
        keys += [f"address = {register.spec.address + shift}"] * (shift != 0)
        change = (type_ if type_ != own_type else "", order if order != own_order else "", shift)
        value = register.sensible(raw)
        shown = register.scale.value(raw) if value is None else value
        yield _Attempt(change, ", ".join(keys), moved, order, shown, value is not None, doubt)


def _mends(own_type: Type, own_order: Order) -> Iterator[tuple[Type, Order, int, int]]:
    """Type, order, shift and how unusual the mistake is."""
    width = own_type[-2:]
    swapped = ORDERS[ORDERS.index(own_order) ^ 1]  # the same bytes, with the words exchanged
    for order in ORDERS:
        if order != own_order:
            yield own_type, order, 0, 1 if order == swapped else 3
    for shift in _SHIFTS:
        yield own_type, own_order, shift, 2 if abs(shift) == 1 else 5
    for type_ in TYPES:
        if type_ != own_type:
            alike = type_.endswith(width)
            # Few integers look like a sensible float, so one that does probably is a float.
            yield type_, own_order, 0, (0 if alike else 5) + 2 * ("float" not in type_)
            yield type_, swapped, 0, 4 if alike else 8
