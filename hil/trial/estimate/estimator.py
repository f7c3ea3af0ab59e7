"""One shaft line's readings, turned into a model of what any lever setting would do."""

from statistics import fmean, median

from hil.status.snapshot import Current
from hil.trial.channels import Channels
from hil.trial.estimate.freeze import FreezeWatch
from hil.trial.estimate.gauge import Gauge
from hil.trial.estimate.learner import Learner, Operating
from hil.trial.estimate.smoothing import Tracker
from hil.trial.moment import Estimate, Load
from simulators.models.propeller.model import Inflow
from simulators.models.propeller.spec import Fit
from simulators.models.steady import Conditions, SteadyShaft

TURNING_PCT = 8.0  # of rated rpm; slower, the advance ratio means nothing

_NO_FIT = Fit()
_LESSON_S = 0.45  # readings are pooled for this long, and then learnt from as one
# Beyond both of these, a reading is a wiring mistake and not a heavy or light propeller.
_ABSURD_POINTS, _ABSURD_FACTOR = 20.0, 2.5


class Estimator:
    def __init__(self, steady: SteadyShaft, channels: Channels) -> None:
        shaft = steady.shaft
        self._steady = steady
        self._gauge = Gauge(shaft, channels)
        self._learner = Learner(steady)
        self._watches = [FreezeWatch(c, self._lever_load) for c in self._gauge.torque_channels]
        rpm, power = shaft.engine.rated_rpm, shaft.engine.rated_power_kw
        self._trackers = {
            "rpm": Tracker(1e-4 * rpm, 1e-3 * rpm, spike=0.02 * rpm),
            "pitch": Tracker(1e-4, 5e-4, spike=0.05),
            "generator power": Tracker(2e-4 * power, 1e-3 * power, spike=0.03 * power),
        }
        self._pool: list[tuple[float, float]] = []  # (torque, the model's at the raw levers)
        self._pooled_at: float | None = None
        self._learnt_at = self._learnt_load = float("-inf")
        self.blind = True  # there is no current reading
        self._absurd = ""
        self._absurd_lessons = self._lessons_at_rest = 0
        self.revision = 0  # goes up whenever there is something new to advise on
        self.channel_names = self._gauge.names
        self.load = Load(None, None, None, None, None, None, None)
        self.at = Operating(0.0, shaft.propeller.pitch_ratio, 0.0, Inflow())  # smoothed
        self.trouble = "No reading has arrived yet."  # why there can be no advice, if so

    @property
    def doubt_pct(self) -> float:
        return self._learner.doubt_pct

    @property
    def at_rest(self) -> bool:
        return self._lessons_at_rest >= 2

    @property
    def learnt(self) -> dict[str, float]:
        return self._learner.learnt

    @property
    def fit(self) -> Fit:
        # Unchecked: at low pitch the learnt level, which is the design pitch's, may be far out.
        return _NO_FIT.model_copy(update=self.learnt)

    def torque_pct(self, engine_rpm: float, pitch_ratio: float) -> float:
        """The steady engine torque that these lever settings would give now."""
        return self._learner.torque_pct(Operating(engine_rpm, pitch_ratio, *self.at[2:]))

    def estimate(self, current: Current | None) -> Estimate | None:
        if self.trouble:
            return None
        rpm, pitch, generator_kw, _ = self.at
        torque_pct, fit = self.torque_pct(rpm, pitch), self.fit
        # A forecast knows nothing of the play, nor of the current last seen by a lost meter.
        conditions = Conditions(Inflow() if current is None else self.at.inflow, 0.0, fit.numbers)
        modelled = self._steady.torque_pct(rpm, pitch, conditions)
        propeller = self._learner.torque_pct(self.at._replace(generator_kw=0.0))
        if min(modelled, propeller) > 1:
            fit = fit.model_copy(update={"level": fit.level * propeller / modelled})
        spread = self._learner.fit_spread
        return Estimate(rpm, pitch, generator_kw, torque_pct, current, fit, spread)

    def observe(self, now: float, inflow: Inflow | None) -> None:
        self.load = load = self._gauge.read(now)
        self._smooth(load, inflow)
        if load.engine_rpm is not None and load.pitch_ratio is not None:
            for watch in self._watches:
                doubt = watch.channel.doubt
                watch.observe(load.engine_rpm, load.pitch_ratio)
                if doubt != watch.channel.doubt:
                    self.load = self._gauge.read(now)
            load = self.load
        self.trouble = self._gauge.trouble(now)
        if not self.trouble and (load.rpm_pct or 0.0) < TURNING_PCT:
            self.trouble = "The shaft is not turning."
        if self.trouble:
            self._pool.clear()
            return
        self._pool_reading(now, load)
        self.trouble = self._absurd
        if not self.trouble and self.doubt_pct == float("inf"):
            self.trouble = "Waiting for a torque reading that can be believed."

    def _lever_load(self, engine_rpm: float, pitch_ratio: float) -> float:
        return self._steady.torque_pct(engine_rpm, pitch_ratio, Conditions())

    def _smooth(self, load: Load, inflow: Inflow | None) -> None:
        smoothed = list(self.at[:3])
        raw = (load.engine_rpm, load.pitch_ratio, load.generator_kw)
        for index, (what, tracker) in enumerate(self._trackers.items()):
            channel, value = self._gauge.used.get(what), raw[index]
            if channel is not None and channel.at is not None and value is not None:
                self.revision += tracker.update(value, channel.at)
                smoothed[index] = tracker.value
        rpm, pitch, generator_kw = smoothed
        # A lost meter leaves the last current in the model, so that the load does not jump.
        before = Operating(rpm, pitch, generator_kw, self.at.inflow)
        self.at = before if inflow is None else Operating(rpm, pitch, generator_kw, inflow)
        self.revision += self.at.inflow != before.inflow or self.blind != (inflow is None)
        if self.blind and inflow is not None:
            self._learner.keep_load_across(before, self.at)
        self.blind = inflow is None
        if load.pitch_ratio is not None:
            self._learner.follow_pitch(pitch)

    def _pool_reading(self, now: float, load: Load) -> None:
        channel = self._gauge.used["torque"]
        assert channel and load.engine_rpm and load.pitch_ratio is not None
        suspect = any(watch.suspect and watch.channel is channel for watch in self._watches)
        if channel.at == self._pooled_at or suspect or load.torque_pct is None:
            return
        self._pooled_at = channel.at
        generator_kw = self.at.generator_kw if load.generator_kw is None else load.generator_kw
        raw = Operating(load.engine_rpm, load.pitch_ratio, generator_kw, self.at.inflow)
        self._pool.append((load.torque_pct, self._learner.torque_pct(raw)))
        if now - self._learnt_at >= _LESSON_S:
            self._learn(now)

    def _learn(self, now: float) -> None:
        # Each reading is set against the levers as they were at that instant, so that a
        # moving lever or a smoothing lag is not mistaken for an error of the model.
        errors = [measured - modelled for measured, modelled in self._pool]
        middle = median(errors)
        error = fmean([each for each in errors if abs(each - middle) < 6] or [middle])
        measured, modelled = self._pool[-1]
        self._pool.clear()
        smoothed = self._learner.torque_pct(self.at)
        moved = abs(smoothed - self._learnt_load) if now - self._learnt_at < 3 else 0.0
        self._learnt_at, self._lessons_at_rest = now, self._lessons_at_rest + 1 if moved < 1 else 0
        if self._believable(modelled + error, measured):
            slip = moved / 2 + max(abs(modelled - smoothed) - 1, 0.0)
            self._learner.learn(now, smoothed + error, self.at, slip, self.blind)
        self._learnt_load = self._learner.torque_pct(self.at)
        self.revision += 1

    def _believable(self, torque_pct: float, measured: float) -> bool:
        rpm, pitch, generator_kw, inflow = self.at
        in_all = expected = self._steady.torque_pct(rpm, pitch, Conditions(inflow))
        if generator_kw:
            in_all = self._steady.torque_pct(rpm, pitch, Conditions(inflow, generator_kw))
        propeller = torque_pct - (in_all - expected)
        near = abs(propeller - expected) < _ABSURD_POINTS
        if near or expected / _ABSURD_FACTOR < propeller < expected * _ABSURD_FACTOR:
            self._absurd, self._absurd_lessons = "", 0
            return True
        self._absurd_lessons += 1
        if self._absurd_lessons > 2 or self.doubt_pct == float("inf"):
            self._absurd = (
                f"Torque reads {measured:.0f} % where this rpm and pitch should give about "
                f"{in_all:.0f} %. Check the units with hil check."
            )
        return False
