"""What a screen is sent."""

import math

from hil.service.feeds.feed import Feed
from hil.status.outlook import ComingCurrent
from hil.status.sensors import Wiring
from hil.status.snapshot import Frame, Setup, ShaftSetup, Status, Welcome
from hil.trial.line import Line
from hil.trial.outlook import Outlook

_WIRING_EVERY_S, _OUTLOOK_EVERY_S = 1.0, 5.0


class View:
    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._outlook = Outlook(feed.session.trial.file)
        self._coming: list[ComingCurrent] = []
        self._wiring = Wiring()
        self._wiring_at = self._outlook_at = -math.inf
        self._outlook_for: object = None

    def welcome(self) -> Welcome:
        session = self._feed.session
        file = session.trial.file
        setup = Setup(
            vessel=file.vessel.name,
            trial=file.document.name,
            mode=session.started.mode,
            simulated=session.started.simulated,
            record=str(session.writer.path) if session.writer else None,
            shafts=[_setup_of(line) for line in session.trial.lines.values()],
            gensets={genset.name: genset.rated_power_kw for genset in file.genset},
            thrusters={thruster.name: thruster.rated_power_kw for thruster in file.thruster},
            warnings=list(self._feed.notes),
        )
        return Welcome(setup, {name: list(points) for name, points in session.trend.items()})

    def frame(self, status: Status) -> Frame:
        feed, session = self._feed, self._feed.session
        if not feed.real_time:
            session.forecasts.renew_now(only_outdated=False)
        if abs(status.elapsed_s - self._wiring_at) >= _WIRING_EVERY_S:
            self._wiring, self._wiring_at = feed.wiring(), status.elapsed_s
        return Frame(
            status=status,
            curves=session.forecasts.curves,
            score=session.forecasts.scorekeeper.score,
            programme=session.trial.programme.summary(),
            timers=session.trial.alarms.timers(),
            wiring=self._wiring,
            seals=list(session.writer.seals) if session.writer else [],
            outlook=self._coming_current(status),
            playback=feed.playback(),
            zeros=session.trial.logbook.zeros,
        )

    def _coming_current(self, status: Status) -> list[ComingCurrent]:
        session, lines = self._feed.session, self._feed.session.trial.lines
        targets = {name: line.target for name, line in lines.items()}
        overdue = abs(status.elapsed_s - self._outlook_at) >= _OUTLOOK_EVERY_S
        if overdue or targets != self._outlook_for:
            self._outlook_at, self._outlook_for = status.elapsed_s, targets
            self._coming = self._outlook.coming(
                session.utc,
                targets,
                {name: line.estimator.at.generator_kw for name, line in lines.items()},
                {name: line.estimator.fit for name, line in lines.items()},
                session.trial.meter.heading_deg,
                current_measured=status.current is not None,
            )
        return self._coming


def _setup_of(line: Line) -> ShaftSetup:
    shaft = line.shaft
    return ShaftSetup(
        name=shaft.name,
        controllable=shaft.propeller.controllable,
        rated_rpm=shaft.engine.rated_rpm,
        rated_power_kw=shaft.engine.rated_power_kw,
        generator_rated_kw=shaft.generator.rated_power_kw if shaft.generator else None,
        pitch_unit=line.indicator.unit,
        load_diagram=line.planner.envelope.areas(),
    )
