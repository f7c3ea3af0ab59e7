"""All that the screen knows: what the service last said, and what the engineer has chosen."""

from collections.abc import Callable

from msgspec.structs import replace

from hil.remote.client import Connection
from hil.status.forecast import WhatIfAnswer
from hil.status.requests import AddManualReading, Request
from hil.status.snapshot import Frame, Reply, ShaftSetup, Welcome
from hil.ui.history import History

SILENCE_S = 1.5  # seven frames missed


class View:
    def __init__(self, connection: Connection, welcome: Welcome, now: Callable[[], float]) -> None:
        self._connection = connection
        self.now = now
        self._heard_at = now()
        self._frame: Frame | None = None
        self.setup = welcome.setup
        self.history = History(welcome.trend)
        self.connected = True
        self.lost = False
        self.page = "Trial"
        self.operator = ""
        self.shaft_index = 0
        self.trend_s = 120
        self.readings_entered: list[str] = []
        self.what_if: WhatIfAnswer | None = None

    @property
    def frame(self) -> Frame | None:
        """None unless it is fresh, so that no panel can draw an old one."""
        return None if self.lost else self._frame

    @property
    def shaft(self) -> ShaftSetup:
        """The shaft line that the keys and the single plots refer to."""
        return self.setup.shafts[self.shaft_index]

    @property
    def silent_s(self) -> float:
        return self.now() - self._heard_at

    @property
    def marking(self) -> str:
        if self.setup.mode == "replay" and self.setup.simulated:
            return "REPLAY SIMULATED"
        return self.setup.mode.upper()

    def take(self, message: Welcome | Frame) -> None:
        self._heard_at = self.now()
        if isinstance(message, Welcome):
            self.history = History(message.trend)
        else:
            self._frame = message
            self.history.add(message.status)

    def check_freshness(self) -> bool:
        """True if the service has just been lost, or has just come back."""
        was_lost = self.lost
        self.lost = not self.connected or self.silent_s > SILENCE_S
        return self.lost != was_lost

    async def ask(self, request: Request) -> Reply:
        # A request sent to a stalled service would be carried out whenever it woke.
        if self.lost:
            return Reply(False, "Not sent: the service does not answer.")
        reply = await self._connection.ask(replace(request, operator=self.operator))
        if reply.ok and isinstance(request, AddManualReading):
            self.readings_entered.append(request.name)
        self.what_if = reply.what_if or self.what_if
        return reply
