"""Opens the screen on a service, and keeps it true to what the service says."""

import time
from collections.abc import Awaitable, Callable

from textual import events
from textual.app import App
from textual.theme import Theme

from hil.remote.client import Connection
from hil.status.snapshot import Farewell, Frame, Welcome
from hil.ui.bell import Bell
from hil.ui.desk import Desk
from hil.ui.dialogs.leaving import parting_words
from hil.ui.dialogs.warnings import Warnings
from hil.ui.drawing import palette
from hil.ui.starting import Starting
from hil.ui.view import View

Connect = Callable[[], Awaitable[Connection]]

_WATCH_S = 0.25
_ZERO_SHOWN_S = 20
_THEME = Theme(
    name="engine-room",
    primary=palette.BLUE,
    success=palette.GREEN,
    warning=palette.AMBER,
    error=palette.RED,
    foreground=palette.TEXT,
    background=palette.BACKGROUND,
    surface=palette.GREY_SHADE,
    panel=palette.BLUE_SHADE,
    secondary=palette.MUTED,
    accent=palette.RULE,
)


def run_screen(connect: Connect, starting: Callable[[], str]) -> str:
    """Shows `starting()` until `connect()` is done. Returns what to print once it has closed."""
    app = TrialApp(connect, starting)
    words = app.run()
    if app.failure:
        raise app.failure
    return app.parting_words() if words is None else words


class TrialApp(App[str]):
    CSS_PATH = "layout.tcss"
    TITLE = "mooring-hil"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    AUTO_FOCUS = None
    HORIZONTAL_BREAKPOINTS = [(0, "narrow"), (120, "wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "low"), (40, "tall")]  # noqa: RUF012

    def __init__(
        self,
        connect: Connect,
        starting: Callable[[], str],
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        super().__init__()
        self.register_theme(_THEME)
        self.theme = _THEME.name
        self.animation_level = "none"
        self.failure: Exception | None = None
        self._connect, self._starting, self._now = connect, starting, now
        self._desk: Desk | None = None
        self._bell = Bell()

    def parting_words(self) -> str:
        return parting_words(self._desk.view) if self._desk else ""

    async def on_mount(self) -> None:
        await self.push_screen(Starting(self._starting))
        self.call_after_refresh(lambda: self.run_worker(self._follow()))

    async def _follow(self) -> None:
        try:
            connection = await self._connect()
        except Exception as failure:
            self.failure = failure
            self.exit()
            return
        try:
            async for message in connection.messages():
                if isinstance(message, Farewell):
                    self.exit(message.text)
                    return
                await self._take(connection, message)
        finally:
            await connection.close()
        if self._desk:
            self._desk.view.connected = False
            self._check_service()
        else:
            self.exit("The service closed the connection before it had said anything.")

    async def _take(self, connection: Connection, message: Welcome | Frame) -> None:
        if self._desk:
            view = self._desk.view
            if isinstance(message, Frame) and view.frame:
                for zero in message.zeros[len(view.frame.zeros) :]:
                    self.notify(zero, markup=False, timeout=_ZERO_SHOWN_S)
            view.take(message)
            self._desk.redraw(at_once=view.check_freshness() or isinstance(message, Welcome))
            alarms = view.frame.status.alarms if view.frame and view.setup.mode != "replay" else []
            if self._bell.is_due(alarms, self._now()):
                self.bell()
        elif isinstance(message, Welcome):
            desk = Desk(View(connection, message, self._now))
            await self.switch_screen(desk)
            self._desk = desk
            self.set_interval(_WATCH_S, self._check_service)
            if message.setup.warnings:
                await desk.do(Warnings(desk.view))

    def _check_service(self) -> None:
        """Withdraws everything from the screen when the frames stop."""
        if self._desk:
            if self._desk.view.check_freshness() and self._desk.view.lost:
                self.bell()
            if self._desk.view.lost:
                self._desk.redraw(at_once=True)

    async def on_event(self, event: events.Event) -> None:
        # Keys are taken here, one at a time, so that what is typed after a key that opens a form
        # goes into the form, however fast it comes, and is never taken for more commands.
        fresh_key = event.key if isinstance(event, events.Key) and not event.is_forwarded else None
        if not (fresh_key and self._desk and await self._desk.press(fresh_key)):
            await super().on_event(event)
