"""`hil run`."""

from typing import Annotated

import typer

from drivers.errors import InputError
from hil.cli import running
from hil.cli.common import TrialArgument
from hil.service.options import RunOptions
from hil.trialfile.load import load_trial


def command(
    trial: TrialArgument,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="A dry run: simulators stand in for the ship.")
    ] = False,
    scenario: running.Scenario = None,
    speed: running.Speed = None,
    seed: running.Seed = None,
    hold: running.Hold = False,
    headless: running.Headless = False,
    as_json: running.JsonLines = False,
    duration: running.Duration = None,
    record: running.RecordPath = None,
) -> None:
    """Run a trial: read the ship, advise, judge each step and keep the record."""
    dry_only = {"--scenario": scenario, "--speed": speed, "--seed": seed, "--hold": hold or None}
    if not simulate and (given := [name for name, value in dry_only.items() if value is not None]):
        raise InputError(f"{given[0]} belongs to a dry run. Add --simulate, or leave it out.")
    options = RunOptions(
        trial=trial,
        simulate=simulate,
        scenario=scenario,
        speed=running.speed_of(speed or "1"),
        seed=seed or 0,
        hold=hold,
        duration_s=running.duration_of(duration),
        record=str(record) if record else None,
        headless=headless or as_json,
    )
    load_trial(trial)  # a mistake is told at once, before any compiling or any screen
    running.start(options, as_json)
