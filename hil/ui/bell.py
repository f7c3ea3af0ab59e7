"""When to ring: at each new alarm, and again while one goes unacknowledged."""

from collections.abc import Iterable

from hil.status.conduct import Alarm

_REMINDER_S = 30.0


class Bell:
    def __init__(self) -> None:
        self._waiting: set[tuple[str, float]] = set()
        self._rung_at = 0.0

    def is_due(self, alarms: Iterable[Alarm], now: float) -> bool:
        before = self._waiting
        self._waiting = {(alarm.id, alarm.since_s) for alarm in alarms if not alarm.acknowledged}
        if self._waiting - before or (self._waiting and now - self._rung_at >= _REMINDER_S):
            self._rung_at = now
            return True
        return False
