"""`hil demo`."""

from typing import Annotated

import typer

from hil.cli import run, running


def command(
    example: Annotated[str, typer.Argument(help="trawler, tug or coaster.")] = "trawler",
    simulate: Annotated[bool, typer.Option("--simulate", hidden=True)] = True,
    scenario: running.Scenario = "demo",
    speed: running.Speed = None,
    seed: running.Seed = None,
    hold: running.Hold = False,
    headless: running.Headless = False,
    as_json: running.JsonLines = False,
    duration: running.Duration = None,
    record: running.RecordPath = None,
) -> None:
    """A dry run on an invented ship, in a lively tide. Press a to follow the advice."""
    run.command(example, simulate, scenario, speed, seed, hold, headless, as_json, duration, record)
