"""Watches the ticks, and makes a forecast job from the present whenever asked."""

from dataclasses import replace

from hil.status.shaft import Target
from hil.trial.envelope import Envelope
from hil.trial.forecast.job import Job, Peek
from hil.trial.forecast.situation import BusState, Change, Levers, Present
from hil.trial.forecast.tracking import EngineObserver, GustObserver
from hil.trial.moment import Estimate, Moment
from hil.trialfile.model import TrialFile
from simulators.models.plant import Plant


class Forecaster:
    def __init__(self, trial: TrialFile) -> None:
        self.trial = trial
        self._now = 0.0
        self._engines = {shaft.name: EngineObserver(shaft) for shaft in trial.shaft}
        self._envelopes = {shaft.name: Envelope(shaft) for shaft in trial.shaft}
        self._rated_rpm = {shaft.name: shaft.engine.rated_rpm for shaft in trial.shaft}
        self._gusts = GustObserver()
        self._templates: dict[tuple[str, bool], Plant] = {}

    def observe(self, moment: Moment) -> None:
        self._now = moment.now
        self._gusts.observe(moment.now, moment.current)
        for name, engine in self._engines.items():
            engine.observe(moment.now, moment.loads[name])

    def job(
        self,
        shaft: str,
        estimate: Estimate,
        levers: Levers,
        target: Target | None = None,
        by_hold: bool = False,
    ) -> Job:
        """What happens if these levers are set now: at once, or at the automatic hold's pace."""
        pace = self.trial.control
        rpm_pct = 100 * abs(levers.engine_rpm - estimate.engine_rpm) / self._rated_rpm[shaft]
        pitch = abs(levers.pitch_ratio - estimate.pitch_ratio)
        ramp_s = max(pitch / pace.pitch_rate_per_s, rpm_pct / pace.rpm_rate_pct_per_s)
        return self.job_for(shaft, estimate, Change(levers, ramp_s if by_hold else 0.0), target)

    def peek(self, shaft: str, estimate: Estimate, levers: Levers) -> Peek:
        return self.job(shaft, estimate, levers).peek()

    def job_for(
        self,
        shaft: str,
        estimate: Estimate,
        change: Change,
        target: Target | None = None,
        bus: BusState | None = None,
    ) -> Job:
        """Any change. Only with `bus` are the gensets and thrusters run too."""
        engine, rated_rpm = self._engines[shaft], self._rated_rpm[shaft]
        lags = engine.lags(estimate.torque_pct / 100, abs(estimate.engine_rpm) / rated_rpm)
        present = Present(self._now, estimate, lags, engine.noise, self._gusts.gust_m_s, bus)
        template = self._template(shaft, electric=bus is not None)
        return Job(template, self._envelopes[shaft], present, change, target)

    def _template(self, shaft: str, electric: bool) -> Plant:
        if (shaft, electric) not in self._templates:
            ship = replace(self.trial.ship, shafts=(self.trial.shafts[shaft],))
            if not electric:
                ship = replace(ship, gensets=(), thrusters=())
            self._templates[shaft, electric] = Plant(ship)
        return self._templates[shaft, electric]
