"""The start script as a bundle's installer, on a toy wheel. CI installs the real bundle."""

import json
import shutil
import subprocess
import sys
import sysconfig
from zipfile import ZipFile

import pytest

from deploy.bundle import CHECKOUT, pinned

TOY = {
    "hil/__init__.py": "",
    "hil/__main__.py": "import sys; print(*sys.argv[1:], sep='|'); sys.exit(3)",
    "toy-1.dist-info/METADATA": "Metadata-Version: 2.1\nName: toy\nVersion: 1\n",
    "toy-1.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    "toy-1.dist-info/RECORD": "",
}


@pytest.fixture
def bundle(tmp_path):
    folder = tmp_path / "Заказ 214"
    (folder / "wheels").mkdir(parents=True)
    with ZipFile(folder / "wheels" / "toy-1-py3-none-any.whl", "w") as wheel:
        for name, text in TOY.items():
            wheel.writestr(name, text)
    (folder / "requirements.txt").write_text(pinned(folder / "wheels"))
    built_for = {"python": sysconfig.get_python_version(), "platform": sysconfig.get_platform()}
    (folder / "bundle.json").write_text(json.dumps(built_for))
    shutil.copy(CHECKOUT / "start.py", folder)
    return folder


def start(bundle, *args):
    # From the checkout, whose own `hil` must not be taken for the installed one.
    command = [sys.executable, bundle / "start.py", *args]
    return subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True, errors="replace")


def test_it_installs_once_and_then_is_the_command(bundle):
    first = start(bundle)
    assert (first.returncode, first.stdout) == (3, "demo\n"), first.stderr
    assert "Installing" in first.stderr

    shutil.move(bundle / "wheels", bundle / "aside")
    again = start(bundle, "report", "my ship.trial")
    assert (again.returncode, again.stdout, again.stderr) == (3, "report|my ship.trial\n", "")

    # An update that keeps its version, and whose wheel was damaged on the way.
    shutil.move(bundle / "aside", bundle / "wheels")
    (update,) = (bundle / "wheels").iterdir()
    intact = update.read_bytes()
    update.write_bytes(intact + b"new")
    (bundle / "requirements.txt").write_text(pinned(bundle / "wheels"))
    update.write_bytes(intact + b"nex")
    damaged = start(bundle)
    assert (damaged.returncode, damaged.stdout) == (1, "")
    assert "copy the bundle again" in damaged.stderr


def test_a_bundle_for_another_python_says_so_before_it_installs(bundle):
    (bundle / "bundle.json").write_text('{"python": "3.99", "platform": "win-amd64"}')
    outcome = start(bundle)
    assert outcome.returncode == 1
    assert "This bundle is for Python 3.99 on win-amd64" in outcome.stderr
    assert not (bundle / ".venv").exists()
