"""Runs one feed to its end, and shows it to whoever is there: screens, a terminal, a broker."""

import asyncio
import math
import os
import time
from contextlib import AsyncExitStack
from pathlib import Path
from typing import NamedTuple, Protocol

import msgspec

from hil.remote.endpoint import Endpoint, announce
from hil.remote.server import Server
from hil.service.desk import Desk
from hil.service.feeds.choose import open_feed
from hil.service.feeds.feed import Feed
from hil.service.options import Options, RecordOptions
from hil.service.publisher import Publisher
from hil.service.view import View
from hil.status.events import Entry
from hil.status.snapshot import Farewell, Seal, Status

_FRAME_EVERY_S = 0.15  # of real time; a little under a tick, so that none is skipped at speed 1
_PAUSED_FRAME_EVERY_S = 0.3


class Onlooker(Protocol):
    """Whoever started the service."""

    def ready(self, endpoint: Endpoint, feed: Feed) -> None: ...

    def status(self, status: Status, progress: float) -> None: ...

    def happened(self, what: Entry | Seal) -> None: ...


class Outcome(NamedTuple):
    text: str
    check_failed: bool


class Service:
    def __init__(self, options: Options, onlooker: Onlooker) -> None:
        self._options, self._onlooker = options, onlooker
        self._stopping = asyncio.Event()
        self._reason = "The data has ended."
        self._publisher: Publisher | None = None
        self._latest: Status | None = None
        self._shown_at = -math.inf
        self._screens = 0

    @property
    def screens(self) -> int:
        return self._screens

    def stop(self, reason: str) -> None:
        if not self._stopping.is_set():
            self._reason = reason
            self._stopping.set()

    async def run(self) -> Outcome:
        async with AsyncExitStack() as until_the_farewell:
            async with AsyncExitStack() as stack:
                self._feed = feed = await open_feed(self._options, stack)
                self._start_s = feed.session.start_s
                await self._open_to_screens(until_the_farewell)
                await self._keep_running()
                feed.session.end(self._reason)
            outcome = Outcome(self._farewell(), feed.found_fault())
            self._server.broadcast(Farewell(outcome.text))
        return outcome

    def report(self, status: Status) -> bool:
        self._latest = status
        options, session = self._options, self._feed.session
        if self._screens and not self._server.watching and not self._feed.playback():
            session.notice("screen", "The last screen has gone; the trial goes on.")
        self._screens = self._server.watching
        run_s = status.elapsed_s - self._start_s
        share = run_s / options.duration_s if options.duration_s else 0.0
        self._onlooker.status(status, max(share, self._feed.progress(status)))
        if self._publisher:
            self._publisher.offer(msgspec.json.encode(status))
        self._show(_FRAME_EVERY_S)
        if share >= 1 - 1e-9:
            self.stop(f"Stopped after the {options.duration_s:g} s asked for.")
        elif status.finished and options.headless and self._may_end_with_the_programme():
            self.stop("The programme is complete.")
        return not self._stopping.is_set()

    def restarted(self) -> None:
        if self._onlooker.happened not in self._feed.session.listeners:
            self._feed.session.listeners.append(self._onlooker.happened)
        self._server.broadcast(self._view.welcome())

    def _may_end_with_the_programme(self) -> bool:
        """A file that wires too little to judge any step still serves to read and record."""
        session = self._feed.session
        outcomes = {each for step in session.trial.programme.summary() for each in step.outcomes}
        endless = session.started.mode == "simulated" and not session.started.bounded
        return not self._feed.playback() and (outcomes != {"not assessed"} or endless)

    async def _open_to_screens(self, stack: AsyncExitStack) -> None:
        feed = self._feed
        self._view = View(feed)
        self._server = Server(self._view.welcome, Desk(feed, self._record(), self.stop).answer)
        port = await stack.enter_async_context(self._server.listening())
        setup = self._view.welcome().setup
        endpoint = Endpoint(
            os.getpid(), port, self._server.secret, setup.vessel, setup.mode, setup.record
        )
        if not (feed.playback() and self._options.headless):
            stack.callback(announce(endpoint).unlink, missing_ok=True)
        self.restarted()
        self._onlooker.ready(endpoint, feed)

    async def _keep_running(self) -> None:
        file = self._feed.session.trial.file
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(self._feed.run(self))]
            tasks[0].add_done_callback(lambda _: self._stopping.set())
            if self._feed.playback():
                tasks.append(group.create_task(self._show_while_paused()))
            live = self._feed.session.started.mode == "live"
            if file.publish and (live or file.publish.dry_runs):
                self._publisher = Publisher(file.publish, file.document.folder)
                tasks.append(group.create_task(self._publisher.run()))
            await self._stopping.wait()
            for task in tasks:
                task.cancel()

    async def _show_while_paused(self) -> None:
        while True:
            await asyncio.sleep(_PAUSED_FRAME_EVERY_S)
            self._show(_PAUSED_FRAME_EVERY_S)

    def _show(self, not_within_s: float) -> None:
        now = time.perf_counter()
        if self._latest and self._server.attached and now - self._shown_at >= not_within_s:
            self._shown_at = now
            self._server.broadcast(self._view.frame(self._latest))

    def _record(self) -> Path | None:
        if isinstance(self._options, RecordOptions):
            return Path(self._options.record)
        writer = self._feed.session.writer
        return writer.path if writer else None

    def _farewell(self) -> str:
        lines = [self._reason, *self._feed.closing_notes()]
        if writer := self._feed.session.writer:
            lines += [
                f"Record: {writer.path}",
                f"Seal code, for the surveyor to write down: {writer.seals[-1].code}",
                f'To make the protocol: hil report "{writer.path}"',
            ]
        return "\n".join(lines)
