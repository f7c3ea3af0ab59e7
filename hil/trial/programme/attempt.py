"""One attempt at a step: all that the script of a step kind works with.

A script is a generator that yields once for each tick, so a test reads in the order in which
the crew does it. It leaves its figures on the attempt, and they decide the verdict.
"""

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from statistics import fmean
from typing import Literal, TypeVar

from hil.status.conduct import Outcome
from hil.status.events import Figure
from hil.status.requests import GiveVerdict
from hil.trial.moment import Moment
from hil.trial.programme.crew import Crew
from hil.trial.programme.stopwatch import Stopwatch
from hil.trial.programme.trace import Trace
from hil.trialfile.model import Sections

Result = TypeVar("Result")
Script = Generator[None, None, Result]
Phase = Literal["waiting", "settling", "holding"]

_HANDOVER_S = 1.0  # for the automatic hold's last order to land


class Concluded(Exception):
    """Ends a script with a verdict that its figures alone would not give."""

    def __init__(self, outcome: Outcome, reason: str) -> None:
        self.outcome, self.reason = outcome, reason


class Attempt:
    def __init__(
        self, trial: Sections, moment: Moment, crew: Crew, stopwatch: Stopwatch, unattended: bool
    ) -> None:
        self.trial, self.moment, self.crew = trial, moment, crew
        self.stopwatch, self.unattended = stopwatch, unattended
        self.started_s = moment.now
        self.derived: Mapping[str, float] = {}
        self.phase: Phase = "settling"
        self.prompt = ""
        self.by_hand: frozenset[str] = frozenset()
        self.traces: list[Trace] = []
        self.figures: list[Figure] = []
        self.doubts: list[str] = []  # why a figure could not be judged
        self.answer: GiveVerdict | None = None
        self.afterwards: list[Callable[[], None]] = []  # run however the attempt ends
        self.timing = False  # the script has reached its timed part
        self._waited_s = 0.0

    def advance(self, moment: Moment, derived: Mapping[str, float]) -> None:
        # A gap in a log is not time in which the crew failed to act.
        gap = moment.now - self.moment.now
        if gap <= 1 or gap <= max((c.stale_after_s for c in moment.channels.values()), default=1):
            self._waited_s += gap
        self.moment, self.derived = moment, derived

    def require(self, *channels: str) -> None:
        for channel in channels:
            if channel not in self.moment.channels:
                raise Concluded("not assessed", f"it needs the channel {channel}")

    def either(self, *channels: str) -> str:
        """The first of these that is wired."""
        for channel in channels:
            if channel in self.moment.channels:
                return channel
        raise Concluded("not assessed", f"it needs the channel {' or '.join(channels)}")

    def trace(self, channel: str, scale: float = 1.0) -> Trace:
        self.require(channel)
        self.traces.append(Trace(channel, scale))
        return self.traces[-1]

    def take_by_hand(self, machines: Iterable[str]) -> Script[None]:
        """Advice and the automatic hold leave these shafts or gensets to the crew."""
        self.by_hand |= frozenset(machines)
        yield from self.wait(_HANDOVER_S, "This test is worked by hand.", "waiting")

    def wait(self, seconds: float, prompt: str, phase: Phase = "holding") -> Script[None]:
        self.phase, self.prompt = phase, prompt
        end = self.moment.now + seconds
        while self.moment.now < end:
            yield

    def until(self, prompt: str, done: Callable[[], bool], for_s: float = 0.0) -> Script[None]:
        """Waits for the crew, until `done` has been true for so long without a break."""
        self._waited_s = 0.0
        since = None
        while True:
            since = (self.moment.now if since is None else since) if done() else None
            if since is not None and self.moment.now - since >= for_s:
                return
            self.phase, self.prompt = "waiting" if since is None else "settling", prompt
            if since is None and self.out_of_patience:
                raise Concluded("not assessed", f"this was not seen to be done: {prompt}")
            yield

    def hold(
        self, required_s: float, channels: Sequence[str], obstacle: Callable[[], str]
    ) -> Script[None]:
        """Counts the time in which these channels are measured and nothing stands in the way."""
        watch, best_s, self._waited_s = self.stopwatch, self.stopwatch.held_s, 0.0
        self.timing = True
        wired = [self.moment.channels[name] for name in channels]
        longest_gap_s = max(channel.stale_after_s for channel in wired)
        while True:
            lost = next((name for name in channels if self.moment.value(name) is None), None)
            reason = obstacle()
            if lost or reason:
                watch.stop(self.moment.now)
                reason = f"{lost} is not measured" if lost else reason
                self.phase, self.prompt = "settling", f"Not counting: {reason}."
            else:
                watch.count(min(c.at or 0.0 for c in wired), longest_gap_s, self.derived)
                self.phase, self.prompt = "holding", ""
            if watch.held_s >= required_s:
                return
            if watch.held_s > best_s:
                best_s, self._waited_s = watch.held_s, 0.0
            elif self.out_of_patience and (reason or watch.held_s < best_s / 2):
                held = f"held for {best_s:.0f} s of {required_s:g} s"
                why = reason or "it was interrupted and had to start again"
                raise Concluded("not assessed" if lost else "fail", f"{held}; {why}")
            yield

    @property
    def out_of_patience(self) -> bool:
        """With no one to skip a step, it must end by itself."""
        return self.unattended and self._waited_s > self.trial.programme.settle_timeout_s

    def near(self, channel: str, value: float, tolerance: float) -> bool:
        measured = self.moment.value(channel)
        return measured is not None and abs(measured - value) <= tolerance

    def mean(self, trace: Trace, seconds: float) -> float | None:
        samples = trace.between(self.moment.now - seconds, self.moment.now)
        return fmean(value for _, value in samples) if samples else None

    def report(
        self,
        name: str,
        value: float | None,
        unit: str,
        *,
        least: float | None = None,
        most: float | None = None,
    ) -> None:
        """A figure, judged if it has a limit. A limit with no value leaves the step unassessed."""
        if least is not None and most is not None:
            limit = f"{least:g} to {most:g} {unit}"
        elif most is not None:
            limit = f"at most {most:g} {unit}"
        else:
            limit = "" if least is None else f"at least {least:g} {unit}"
        passed = None
        if value is not None:
            value = round(value, 2)
            if limit:
                passed = (least is None or value >= least) and (most is None or value <= most)
        self.figures.append(Figure(name, value, unit, limit, passed))

    def verdict(self) -> tuple[Outcome, str]:
        judged = [figure for figure in self.figures if figure.limit]
        if failed := [f for f in judged if f.passed is False]:
            return "fail", "; ".join(f"{f.name} {f.value:g} {f.unit} ({f.limit})" for f in failed)
        unknown = [f"{f.name} was not measured" for f in judged if f.passed is None]
        if self.doubts or unknown or not judged:
            return "not assessed", next(iter(self.doubts + unknown), "nothing was measured")
        held = self.stopwatch.held_s
        return "pass", f"held for {held:.0f} s" if held else "every figure is within its limit"
