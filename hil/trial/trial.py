"""A whole trial as a function of its readings, its ticks and the engineer's requests.

Fed the same three again, it gives the same advice and verdicts: that is what a replay does.
"""

from collections.abc import Iterable, Sequence

from drivers.reading import Batch
from hil.status import requests
from hil.status.events import Emit, Entry, Started
from hil.status.snapshot import Reply, Status
from hil.trial.alarms import Alarms
from hil.trial.channels import Channels
from hil.trial.control import Control, Order
from hil.trial.estimate.current import CurrentMeter
from hil.trial.forecast.forecaster import Forecaster
from hil.trial.line import Line
from hil.trial.logbook import Logbook
from hil.trial.moment import Moment
from hil.trial.programme import Programme
from hil.trialfile.model import TrialFile

TrialRequest = (
    requests.ProgrammeRequest
    | requests.LogbookRequest
    | requests.ControlRequest
    | requests.Acknowledge
)


class Trial:
    def __init__(self, file: TrialFile, started: Started, emit: Emit) -> None:
        self.file = file
        self.channels = Channels(started.channels)
        self.meter = CurrentMeter(self.channels, file.vessel.heading_deg)
        self.forecaster = Forecaster(file)
        self.lines = {
            shaft.name: Line(shaft, file, self.channels, self.meter, self.forecaster, emit)
            for shaft in file.shaft
        }
        self.programme = Programme(file, emit, started.unattended, started.bounded)
        self.logbook = Logbook(file, emit)
        self.alarms = Alarms(file, emit, started.channels)
        self.control = Control(file, emit, crew_arms=started.hold)
        self.derived: dict[str, float] = {}
        self.moment = self._moment(0.0)
        self._mode = started.mode

    def resume(self, entries: Sequence[Entry]) -> None:
        """Carries on from an earlier run's events. The automatic hold stays disarmed."""
        for part in (self.programme, self.logbook, self.alarms):
            part.resume(entries)

    def receive(self, batch: Batch) -> None:
        now = batch.at
        self.channels.receive(batch)
        names = {reading.channel for reading in batch.readings}
        if of_current := not names.isdisjoint(self.meter.channel_names):
            self.meter.observe(now, wait_for_both=True)
        touched = [
            line
            for line in self.lines.values()
            if of_current or not names.isdisjoint(line.estimator.channel_names)
        ]
        for line in touched:
            line.observe(now)
        self.moment = self._moment(now)
        self.programme.observe(self.moment)
        self._advise(touched)

    def tick(self, now: float) -> None:
        self.meter.observe(now, wait_for_both=False)
        self.derived = {}
        for line in self.lines.values():
            line.catch_up(now)
            line.correct()
            self.derived |= line.derived()
        self.moment = moment = self._moment(now)
        if moment.current:
            self.derived["inflow.speed"] = moment.current.speed_m_s
            self.derived["inflow.angle"] = moment.current.angle_deg
        self.forecaster.observe(moment)
        self.programme.tick(moment, self.derived)
        self.logbook.tick(moment)
        self.alarms.set_condition("torque-zero", self.logbook.fault)
        self._advise(self.lines.values())

    def orders(self, screens: int) -> list[Order]:
        """What the automatic hold wants written after this tick, as the guard allows it."""
        advice = {name: line.advice for name, line in self.lines.items()}
        orders = self.control.tick(self.moment, advice, screens, self.programme.by_hand)
        self.alarms.set_condition("hold-disarmed", self.control.fault)
        return orders

    def status(self, elapsed_s: float, time: str) -> Status:
        """Ends a tick. The alarms come last, because they watch the forecast too."""
        moment = self.moment
        shafts = {name: line.status() for name, line in self.lines.items()}
        self.alarms.tick(moment, shafts)
        return Status(
            time=time,
            elapsed_s=elapsed_s,
            mode=self._mode,
            step=self.programme.status(),
            channels=self.channels.status(moment.now),
            shafts=shafts,
            alarms=self.alarms.status(),
            current=moment.current,
            control=self.control.status(),
            finished=self.programme.finished,
        )

    def handle(self, request: TrialRequest, now: float) -> Reply:
        moment = self._moment(now)
        if isinstance(request, requests.ProgrammeRequest):
            return self.programme.handle(request, moment)
        if isinstance(request, requests.LogbookRequest):
            return self.logbook.handle(request, moment, self.programme.index)
        if isinstance(request, requests.ControlRequest):
            return self.control.handle(request, moment)
        return self.alarms.handle(request)

    def abort(self, reason: str, now: float) -> None:
        self.control.disarm(reason)
        self.programme.abort(self._moment(now), reason)

    def _advise(self, lines: Iterable[Line]) -> None:
        for line in lines:
            line.advise(self.moment.now, self.programme.target(line.shaft.name))

    def _moment(self, now: float) -> Moment:
        loads = {name: line.estimator.load for name, line in self.lines.items()}
        return Moment(now, self.channels, loads, self.meter.current)
