"""The folder that only this user can read: signing keys, and the secrets of running services."""

import os
from pathlib import Path

import platformdirs


def private_folder(name: str) -> Path:
    home = os.environ.get("HIL_HOME") or platformdirs.user_data_dir("mooring-hil", False)
    folder = Path(home) / name
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def write_private(path: Path, content: bytes) -> None:
    """Appears whole or not at all, and is never readable by anyone else."""
    draft = path.with_name(f"{path.name}.{os.getpid()}.new")
    with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
