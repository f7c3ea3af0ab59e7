"""Every name that a user's file, script or record can rely on.

`python -m tests.surface` prints them, to be added to `data/released.txt` at a release.
"""

import importlib
from typing import get_args, get_type_hints

import msgspec
import typer
from pydantic import BaseModel

from hil import api
from hil.cli import COMMANDS
from hil.status.events import Event
from hil.status.snapshot import Status
from hil.studies.inputs import STUDY_INPUTS
from hil.trialfile.model import Sections
from simulators.rig.scenario import Scenario


def paths_of(kind, path=""):
    """Each key, after the keys and kinds that lead to it."""
    for argument in get_args(kind):
        yield from paths_of(argument, path)
    if not isinstance(kind, type) or get_args(kind):
        return
    fields = {}
    if issubclass(kind, BaseModel):
        fields = {f.alias or n: f.annotation for n, f in kind.model_fields.items() if not f.exclude}
    elif issubclass(kind, msgspec.Struct):
        fields = get_type_hints(kind)
        if tag := kind.__struct_config__.tag:
            path += f"({tag})"
    for name, annotation in fields.items():
        yield f"{path}.{name}"
        yield from paths_of(annotation, f"{path}.{name}")


def keys_of(kind):
    return {path.rpartition(".")[2] for path in paths_of(kind)}


def options_of(commands, package="hil.cli", words="hil"):
    for name in commands:
        module = importlib.import_module(f"{package}.{name.replace('-', '_')}")
        if hasattr(module, "COMMANDS"):
            yield from options_of(module.COMMANDS, module.__name__, f"{words} {name}")
            continue
        app = typer.Typer(add_completion=False)
        app.command()(module.command)
        yield f"{words} {name}"
        for parameter in typer.main.get_command(app).params:
            yield from (f"{words} {name} {o}" for o in parameter.opts if o.startswith("-"))


def surface():
    models = {"trial": Sections, "scenario": Scenario, "status": Status, "record": Event}
    models |= {f"trial.study.{name}": model for name, model in STUDY_INPUTS.items()}
    paths = {path for name, model in models.items() for path in paths_of(model, name)}
    return {*paths, *options_of(COMMANDS), *(f"hil.api.{name}" for name in api.__all__)}


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
