"""A file that appears whole or not at all."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from drivers.errors import InputError


def check_output(output: Path, record: Path, suffixes: Sequence[str]) -> None:
    if output.suffix.lower() not in suffixes:
        raise InputError(f"{output}: end the name with {' or '.join(suffixes)}.")
    if output.is_dir() or not output.parent.is_dir():
        raise InputError(f"{output}: name a file in a folder that exists.")
    if output.resolve() == record.resolve():
        raise InputError(f"{output}: that is the record itself. Choose another name.")


@contextmanager
def drafted(output: Path) -> Iterator[Path]:
    draft = output.with_name(f"{output.name}.{os.getpid()}.part")
    try:
        yield draft
        draft.replace(output)
    except OSError as error:
        raise InputError(
            f"{output}: cannot write it ({error.strerror}). "
            "Close it if another program has it open, or choose another folder."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()
