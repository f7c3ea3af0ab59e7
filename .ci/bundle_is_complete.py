"""Checks a bundle against its wheels' own metadata, as the pip of its platform would."""

import hashlib
import io
import json
import sys
from collections.abc import Iterator
from email.message import Message
from email.parser import BytesParser
from zipfile import Path, ZipFile

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

_MARKERS = ("os_name", "sys_platform", "platform_system", "platform_machine")
_SYSTEMS = {
    "win-amd64": (("nt", "win32", "Windows", "AMD64"), "win_amd64"),
    "linux-x86_64": (("posix", "linux", "Linux", "x86_64"), "x86_64"),
}


def faults(bundle: Path) -> Iterator[str]:
    built_for = json.loads((bundle / "bundle.json").read_text())
    python, (markers, tag_end) = built_for["python"], _SYSTEMS[built_for["platform"]]
    system = dict(zip(_MARKERS, markers, strict=True))
    system |= {"python_version": python, "python_full_version": f"{python}.0"}
    interpreters = ("py3", f"cp{python.replace('.', '')}")
    pins = (bundle / "requirements.txt").read_text()
    wheels: dict[str, Message] = {}
    for wheel in (bundle / "wheels").iterdir():
        name, _, _, tags = parse_wheel_filename(wheel.name)
        wheels[name] = _metadata(content := wheel.read_bytes())
        if hashlib.sha256(content).hexdigest() not in pins:
            yield f"{wheel.name} is not pinned"
        if not any(
            tag.platform.endswith(("any", tag_end))
            and (tag.interpreter in interpreters or tag.abi == "abi3")
            for tag in tags
        ):
            yield f"{wheel.name} is for another system"
    wanted, seen = [Requirement("mooring-hil")], set()
    while wanted:
        need = wanted.pop()
        found = wheels.get(canonicalize_name(need.name))
        if not found or not need.specifier.contains(found["Version"], prereleases=True):
            yield f"{need} is not met"
        elif need not in seen:
            seen.add(need)
            wanted += [
                further
                for further in map(Requirement, found.get_all("Requires-Dist", []))
                if not further.marker
                or any(further.marker.evaluate(system | {"extra": e}) for e in ("", *need.extras))
            ]


def _metadata(wheel: bytes) -> Message:
    about = next(f for f in Path(ZipFile(io.BytesIO(wheel))).iterdir() if ".dist-info" in f.name)
    return BytesParser().parsebytes((about / "METADATA").read_bytes())


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1], "mooring-hil/"))) or None)
