"""Guards for links on which anyone may talk."""

MAX_MESSAGES_PER_S = 250.0  # for one channel
_LONGEST_BURST = 5000.0


class SoleSender:
    """Notices when two instruments feed one channel, whose readings would then alternate."""

    def __init__(self, memory_s: float) -> None:
        self._memory_s = memory_s
        self._last = self._other = ("", float("-inf"))

    def is_last(self, sender: str) -> bool:
        return sender == self._last[0]

    def rival(self, sender: str, now: float) -> str | None:
        """Another sender that was heard lately."""
        if sender != self._last[0]:
            self._other = self._last
        self._last = sender, now
        name, at = self._other
        return name if now - at <= self._memory_s else None


class RateLimit:
    """Lets a burst through, and then no more than the limit."""

    def __init__(self) -> None:
        self._allowance, self._at = _LONGEST_BURST, 0.0

    def admits(self, now: float) -> bool:
        earned = (now - self._at) * MAX_MESSAGES_PER_S
        self._allowance, self._at = min(self._allowance + earned, _LONGEST_BURST), now
        if self._allowance < 1:
            return False
        self._allowance -= 1
        return True
