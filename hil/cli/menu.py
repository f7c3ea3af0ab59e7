"""Picks a command's module by name and runs it, so that `--help` imports none of them.

A module has a typer function `command`, or its own `COMMANDS` menu.
"""

import importlib
import sys
from collections.abc import Mapping, Sequence

import typer

from drivers.errors import InputError

BAD_INPUT = 2


def run_menu(path: list[str], about: str, commands: Mapping[str, str], args: Sequence[str]) -> None:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(help=about)(lambda: None)
    for name, summary in commands.items():
        if not args or args[0] != name:
            app.command(name, help=summary)(lambda: None)
            continue
        parts = ["hil.cli", *path[1:], name.replace("-", "_")]
        module = importlib.import_module(".".join(parts))
        if hasattr(module, "COMMANDS"):
            run_menu([*path, name], summary, module.COMMANDS, args[1:])
            return
        app.command(name)(module.command)
    try:
        app(list(args), prog_name=" ".join(path))
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)
