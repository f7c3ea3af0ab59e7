"""Requests that went unanswered, whose replies may still come.

An RTU reply does not say which request it answers, and neither does one from a TCP device that
always echoes transaction 0. A late reply can therefore pass for the answer to a later request
of the same shape, and torque would appear as rpm.
"""

from typing import NamedTuple

_REMEMBERED = 64


class Debt(NamedTuple):
    request: bytes
    shape: tuple[int, int]  # the function code and the length of the reply
    at: float


class Debts:
    """Of one unit, which answers in the order that it was asked."""

    def __init__(self) -> None:
        self._owed: list[Debt] = []

    def __bool__(self) -> bool:
        return bool(self._owed)

    def add(self, debt: Debt) -> None:
        self._owed = [*self._owed[-_REMEMBERED:], debt]

    def repay(self) -> None:
        """A reply came that nobody was waiting for."""
        del self._owed[:1]

    def forget(self) -> None:
        self._owed.clear()

    def doubt(self, answered: Debt) -> Debt | None:
        """An earlier, different request that this answer may belong to instead."""
        alike = [debt for debt in self._owed if debt.shape == answered.shape]
        if not alike:
            self.forget()  # the unit has moved on
        other = next((debt for debt in alike if debt.request != answered.request), None)
        if alike and not other:
            self._owed = [*alike[1:], answered]  # if that was the old reply, the new one is owed
        return other
