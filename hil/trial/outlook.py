"""The coming current by the tide table, and the lever settings that it will need."""

from collections.abc import Mapping
from datetime import datetime
from functools import cached_property

from hil.status.outlook import ComingCurrent
from hil.status.shaft import Target
from hil.trial.planning import Planner
from hil.trialfile.companions import tide_table
from hil.trialfile.indicator import indicator_of
from hil.trialfile.model import TrialFile
from simulators.models.propeller.model import Inflow
from simulators.models.propeller.spec import Fit
from simulators.models.steady import Conditions

AHEAD_S = (900.0, 1800.0, 3600.0, 7200.0)


class Outlook:
    def __init__(self, trial: TrialFile) -> None:
        self._trial = trial
        self._table = tide_table(trial.tide, trial.document) if trial.tide else None

    def coming(
        self,
        utc: datetime,
        targets: Mapping[str, Target | None],
        generator_kw: Mapping[str, float],
        fits: Mapping[str, Fit],
        heading_deg: float | None,
    ) -> list[ComingCurrent]:
        """For the present targets, given by shaft. Only the times that the table covers."""
        table = self._table
        if table is None or table.start is None or (heading_deg is None and not table.off_the_bow):
            return []
        now_s, coming = (utc - table.start).total_seconds(), []
        for after_s in AHEAD_S:
            if not table.covers(now_s + after_s):
                continue
            speed, angle = table.at(now_s + after_s, heading_deg or 0.0)
            inflow, settings = Inflow.from_angle(speed, angle), {}
            for name, target in targets.items():
                if target is not None:
                    fit = fits[name].numbers if name in fits else None
                    conditions = Conditions(inflow, generator_kw.get(name, 0.0), fit)
                    settings[name] = self._setting(name, target, conditions)
            coming.append(ComingCurrent(after_s, speed, angle, settings))
        return coming

    @cached_property
    def _planners(self) -> dict[str, Planner]:
        density = self._trial.vessel.water_density_kg_m3
        return {shaft.name: Planner(shaft, density) for shaft in self._trial.shaft}

    def _setting(self, name: str, target: Target, conditions: Conditions) -> str:
        planner = self._planners[name]
        setting = planner.plan(target, conditions)
        if planner.shaft.propeller.controllable:
            shown = indicator_of(planner.shaft, self._trial).show(setting.pitch_ratio)
        else:
            shown = f"{abs(setting.engine_rpm):.0f} rpm"
        return f"{shown} (limit)" if setting.limit else shown
