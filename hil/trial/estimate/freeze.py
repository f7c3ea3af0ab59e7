"""Notices a torque transmitter that repeats one believable value."""

from collections.abc import Callable

from hil.trial.channels import Channel

_LEVER_POINTS, _LEVER_S = 2.5, 2.0  # the levers moved the load this far, and it never showed
_STILL_READINGS, _STILL_S = 15, 10.0  # a reading that always flickered has stopped
_LIVELY = 0.35  # the share of readings that reverse the last change; white noise gives 2/3


class FreezeWatch:
    """`lever_load` gives the load in percent that an rpm and a pitch alone would make."""

    def __init__(self, channel: Channel, lever_load: Callable[[float, float], float]) -> None:
        self._lever_load = lever_load
        self._levers_then = (0.0, 0.0)
        self.channel = channel
        self.suspect = False  # too early to flag, but nothing should be learnt from it
        self._at: float | None = None
        self._value = self._change = self._liveliness = 0.0
        self._liveliness_then = self._changed_at = self._agreed_at = 0.0
        self._repeats = 0

    def observe(self, engine_rpm: float, pitch_ratio: float) -> None:
        at, value = self.channel.at, self.channel.value
        if at is None or value is None or at == self._at:
            return
        first, self._at = self._at is None, at
        change = value - self._value
        self._liveliness += 0.05 * ((change * self._change < 0) - self._liveliness)
        if change or first:
            self._value, self._change, self._repeats = value, change, 0
            self._liveliness_then, self._levers_then = self._liveliness, (engine_rpm, pitch_ratio)
            self._changed_at = self._agreed_at = at
            self.suspect, self.channel.doubt = False, ""
            return
        self._repeats += 1
        lever_load_pct = self._lever_load(engine_rpm, pitch_ratio)
        unmoved = abs(lever_load_pct - self._lever_load(*self._levers_then)) > _LEVER_POINTS
        stilled = self._liveliness_then > _LIVELY and lever_load_pct > _LEVER_POINTS
        self.suspect = unmoved or stilled
        if not unmoved:
            self._agreed_at = at
        if at - self._agreed_at > _LEVER_S:
            self.channel.doubt = "frozen: it stayed the same while the pitch or rpm moved"
        elif stilled and self._repeats >= _STILL_READINGS and at - self._changed_at >= _STILL_S:
            self.channel.doubt = self.channel.doubt or "frozen: it has stopped flickering"
