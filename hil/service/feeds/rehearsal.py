"""A dry run on a virtual clock: the same codecs, no sockets, and the same result every time."""

from msgspec.structs import replace

from drivers.clock import VirtualClock
from drivers.errors import LinkError
from hil.record.format import to_ms
from hil.service.dryrun import DryRun
from hil.service.feeds.feed import Audience, Feed, Pacer
from hil.service.opening import Opening, origins_of
from hil.service.session import TICK_S
from hil.service.wiring import describe_wiring
from hil.status.sensors import Wiring
from hil.status.snapshot import Status


class Rehearsal(Feed):
    def __init__(self, opening: Opening, dry: DryRun, speed: float | None = None) -> None:
        origins = {
            name: replace(origin, address="the simulator", loopback=True)
            for name, origin in origins_of(dry.trial, dry.trial.source).items()
        }
        self.session = opening.session(dry.trial, origins, dry)
        self.dry: DryRun = dry
        self._clock = VirtualClock(opening.utc, opening.start_s)
        self._speed = speed
        self._steps_per_tick = max(round(TICK_S / dry.period_s), 1)
        self._steps = 0

    def wiring(self) -> Wiring:
        return describe_wiring(self.dry.trial, self.dry.feeds, self.now())

    async def run(self, audience: Audience) -> None:
        pacer = Pacer()
        while audience.report(self.tick(audience.screens)):
            await pacer.spend(TICK_S, self._speed)

    def tick(self, screens: int = 0) -> Status:
        clock, session, trial = self._clock, self.session, self.session.trial
        for _ in range(self._steps_per_tick):
            self._steps += 1
            clock.move_to(session.start_s + self._steps * TICK_S / self._steps_per_tick)
            for batch in self.dry.step(clock.now()):
                session.receive(batch)
        session.tick(clock.now(), to_ms(clock.utc()))
        for order in trial.orders(screens):
            outcome: float | str
            try:
                outcome = self.dry.write(order.channel, order.value)
            except LinkError as error:
                outcome = str(error)
            trial.control.written(order, outcome, trial.moment)
        for cue in trial.programme.cues(trial.moment):
            self.dry.handle(cue)
        session.forecasts.renew_now(only_outdated=True)
        return session.status()
