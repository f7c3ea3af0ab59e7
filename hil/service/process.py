"""A service as a process: its event loop, its signals and its first-ever compile."""

import asyncio
import gc
import signal
import sys
from collections.abc import Callable

from drivers.errors import InputError
from hil.service.options import Options
from hil.service.service import Onlooker, Outcome, Service
from simulators.models.plant import is_compiled, warm_up

Stop = Callable[[str], None]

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
    # aiomqtt needs a selector loop, which is not the default on Windows.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        service, loop = Service(options, onlooker), runner.get_loop()

        def stop(reason: str) -> None:
            if not loop.is_closed():
                loop.call_soon_threadsafe(service.stop, reason)

        stoppable(stop)
        names = ("SIGINT", "SIGTERM", "SIGBREAK")
        numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
        before = [signal.signal(n, lambda *_: stop("Stopped by a signal.")) for n in numbers]
        try:
            return runner.run(service.run())
        except ExceptionGroup as group:
            raise next((e for e in group.exceptions if isinstance(e, InputError)), group) from None
        finally:
            for number, handler in zip(numbers, before, strict=True):
                signal.signal(number, handler)
