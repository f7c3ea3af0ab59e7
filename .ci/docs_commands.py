"""Runs the commands in the README and the docs, each page in a scratch folder of its own.

In a ```sh block, `hil` commands and benchmarks (with --quick) are run, and must exit with 0, or
as a comment such as `# exits with 1` says. A ```console block needs a person or a ship: its dry
runs are opened in a terminal, and its other `hil` commands are checked against the options.
A block whose fence carries title="name.ext" is written to that file.
"""

import importlib
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import typer

from benchmarks.terminal import Terminal
from hil.cli import COMMANDS
from hil.trialfile.load import example_names

CHECKOUT = Path(__file__).resolve().parent.parent
PATIENCE_S = 600
SCREEN_PATIENCE_S = 120  # the first start compiles
BROKEN_PIPE = 141

_BLOCK = re.compile(r"^( *)```(\w*)([^\n]*)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
_START = re.compile(r"^(?:python3?|py) start\.py(?! (?:test|bundle|install)\b)")


class Failure(Exception):
    pass


def commands_of(page: str, folder: Path) -> Iterator[tuple[str, str]]:
    """Each block's language with each of its commands, writing the page's files on the way."""
    for indent, language, fence, body in _BLOCK.findall(page):
        text = re.sub(rf"(?m)^{indent}", "", body)
        if title := re.search(r'title="([^"]+)"', fence):
            (folder / title[1]).write_text(text, encoding="utf-8")
        elif language in ("sh", "console"):
            lines = text.replace("\\\n", " ").splitlines()
            prompted = [line[2:] for line in lines if line.startswith("$ ")]
            for line in map(str.strip, prompted or lines):
                if line and not line.startswith("#"):
                    yield language, line


def try_out(language: str, line: str, folder: Path) -> str:
    """Returns what was done with the command."""
    env = {**os.environ, "HIL_HOME": str(folder / ".home")}
    if line.startswith("python -m benchmarks"):
        quick = shlex.join([*shlex.split(line, comments=True), "--quick"])
        return run(quick, folder, {**env, "PYTHONPATH": str(CHECKOUT)})
    if not (line.startswith("hil ") or _START.match(line)):
        return "left to the tests or to a person"
    words = _first_command(_START.sub("hil", line))
    args = words[1:] or ["demo"]
    parse(args)
    if _opens_a_screen(args, folder):
        program = [sys.executable, str(CHECKOUT / "start.py")] if _START.match(line) else ["hil"]
        mark = "REPLAY" if args[0] == "replay" else "SIMULATED"
        return open_screen([*program, *words[1:]], mark, folder, env)
    return run(_START.sub("hil", line), folder, env) if language == "sh" else "parsed"


def run(line: str, folder: Path, env: dict[str, str]) -> str:
    stated = re.search(r"#.*exits with (\d)", line)
    done = subprocess.run(
        ["timeout", str(PATIENCE_S), "bash", "-o", "pipefail", "-c", line],
        cwd=folder,
        env=env,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        check=False,
    )
    expected = [int(stated[1])] if stated else [0, BROKEN_PIPE]
    if done.returncode not in expected or b"Traceback" in done.stderr:
        said = (done.stdout[-1500:] + done.stderr[-3000:]).decode(errors="replace")
        raise Failure(f"exit status {done.returncode}\n{said}")
    return "run"


def open_screen(command: list[str], mark: str, folder: Path, env: dict[str, str]) -> str:
    terminal = Terminal(command, folder, env)
    try:
        opened = terminal.watch(SCREEN_PATIENCE_S, until=mark)
        terminal.watch(2)
        if not opened or terminal.process.poll() or b"Traceback" in terminal.output:
            raise Failure(f"no screen\n{terminal.output[-3000:].decode(errors='replace')!r}")
    finally:
        terminal.close()
    return "opened"


def parse(args: list[str]) -> None:
    """Fails unless the command exists and takes these arguments."""
    module, menu = "hil.cli", COMMANDS
    while menu and args and not args[0].startswith("-"):
        name, *args = args
        if name not in menu:
            raise Failure(f'there is no command "{name}"')
        module += f".{name.replace('-', '_')}"
        menu = getattr(importlib.import_module(module), "COMMANDS", {})
    if menu or "--help" in args:
        return
    app = typer.Typer(add_completion=False)
    app.command()(importlib.import_module(module).command)
    try:
        typer.main.get_command(app).make_context("hil", list(args))
    except Exception as error:  # typer does not export the base of its usage errors
        raise Failure(str(error)) from None


def _first_command(line: str) -> list[str]:
    words = shlex.split(line, comments=True)
    ends = [index for index, word in enumerate(words) if re.match(r"\d?[|>&;]", word)]
    return words[: min(ends, default=None)]


def _opens_a_screen(args: list[str], folder: Path) -> bool:
    """A screen that needs no ship, and no file that the page has not made."""
    name, *rest = args
    if {"--headless", "--json", "--help"} & set(rest):
        return False
    files = [word for word in rest if re.search(r"\.[a-z]+$", word)]
    files = [file for file in files if rest[rest.index(file) - 1] != "--record"]
    named = name == "demo" or bool(files) or any(word in example_names() for word in rest)
    unaided = name in ("demo", "replay") or (name == "run" and "--simulate" in rest)
    return unaided and named and all((folder / file).exists() for file in files)


def main() -> int:
    pages = [Path(name) for name in sys.argv[1:]]
    tally: Counter[str] = Counter()
    for page in pages or [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/**/*.md"))]:
        with tempfile.TemporaryDirectory() as scratch:
            for language, line in commands_of(page.read_text(encoding="utf-8"), Path(scratch)):
                try:
                    outcome, why = try_out(language, line, Path(scratch)), ""
                except Failure as failure:
                    outcome, why = "FAILED", f"\n{failure}"
                tally[outcome] += 1
                print(f"{page.name}: {outcome}: {line}{why}", flush=True)
    print(", ".join(f"{count} {outcome}" for outcome, count in tally.items()))
    return 1 if tally["FAILED"] else 0


if __name__ == "__main__":
    sys.exit(main())
