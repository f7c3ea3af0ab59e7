"""A service as a process: its event loop, its signals and its first-ever compile."""

import gc
import sys
from collections.abc import Callable

from hil.service.loop import Stop, run_until_stopped
from hil.service.options import Options
from hil.service.service import Onlooker, Outcome, Service
from simulators.models.plant import is_compiled, warm_up

COMPILING = "First start: compiling the ship's equations. This takes up to a minute, once."


def serve(
    options: Options,
    onlooker: Onlooker,
    progress: Callable[[str], None],
    stoppable: Callable[[Stop], None],
) -> Outcome:
    """`stoppable` is given a function that ends the run, and may call it from any thread."""
    if not is_compiled():
        progress(COMPILING)
    warm_up()
    # A forecast's thread must never keep a poll waiting for the interpreter, nor must the
    # collector by walking through all that was imported.
    sys.setswitchinterval(0.001)
    gc.freeze()
    gc.set_threshold(10_000)
    service = Service(options, onlooker)
    return run_until_stopped(service.run(), service.stop, stoppable)
