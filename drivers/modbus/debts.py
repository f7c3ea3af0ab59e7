"""Requests that went unanswered, whose replies may still come.

An RTU reply does not say which request it answers, and neither does one from a TCP device that
always echoes transaction 0. A late reply can therefore pass for the answer to a later request
of the same shape, and torque would appear as rpm.
"""

from typing import NamedTuple

_REMEMBERED = 64
_LONGEST_REST_S = 2.0


class Asked(NamedTuple):
    request: bytes
    shape: tuple[int, int]  # the function code and the length of the reply
    at: float


class Debts:
    """Of one unit, which answers in the order that it was asked."""

    def __init__(self) -> None:
        self._owed: list[Asked] = []
        self._rest_s = self._rest_ends = 0.0

    def __bool__(self) -> bool:
        return bool(self._owed)

    def add(self, asked: Asked) -> None:
        self._owed = [*self._owed[-_REMEMBERED:], asked]

    def repay(self, now: float) -> None:
        """A reply came that nobody was waiting for."""
        del self._owed[:1]
        if self.is_resting(now):
            self._rest_ends = now + self._rest_s

    def forget(self) -> None:
        self._owed.clear()

    def is_resting(self, now: float) -> bool:
        """The unit is asked nothing until its backlog has had time to pass."""
        return now < self._rest_ends

    def accept(self, answered: Asked, now: float) -> bool:
        """Whether an answer is certain to be about the registers that were asked for."""
        alike = [debt for debt in self._owed if debt.shape == answered.shape]
        self.forget()  # whatever else was owed, the unit has moved past it
        if any(debt.request != answered.request for debt in alike):
            self._rest_s = min(now - alike[0].at, _LONGEST_REST_S)
            self._rest_ends = now + self._rest_s
            return False
        if alike:
            self._owed = [*alike[1:], answered]  # if that was the old reply, the new one is owed
        return True
