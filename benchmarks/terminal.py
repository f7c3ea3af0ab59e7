"""A program in a pseudo-terminal, for benchmarks and CI. POSIX only, unlike the product."""

import contextlib
import os
import pty
import select
import subprocess
import termios
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

_KEPT_BYTES = 200_000


class Terminal:
    def __init__(self, command: Sequence[str], folder: Path, env: Mapping[str, str]) -> None:
        self._ours, theirs = pty.openpty()
        termios.tcsetwinsize(theirs, (40, 132))
        self.process = subprocess.Popen(
            ["setsid", "--ctty", *command],  # so that closing the terminal hangs up on it
            stdin=theirs,
            stdout=theirs,
            stderr=theirs,
            cwd=folder,
            env={**env, "TERM": "xterm-256color"},
        )
        os.close(theirs)
        self.output = b""

    def watch(self, seconds: float, until: str | None = None) -> bool:
        """Takes the program's output for this long, or until it shows the text or ends."""
        deadline = time.monotonic() + seconds
        while until is None or until.encode() not in self.output:
            left = deadline - time.monotonic()
            if left <= 0 or not select.select([self._ours], [], [], left)[0]:
                return False
            try:
                self.output = self.output[-_KEPT_BYTES:] + os.read(self._ours, 65536)
            except OSError:  # the program has closed its side
                return False
        return True

    def type(self, keys: str) -> None:
        os.write(self._ours, keys.encode())

    def close(self) -> None:
        """As when the window is closed. A program that outlives that is killed."""
        os.close(self._ours)
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(20)
        self.process.kill()
        self.process.wait()
