"""TOML as people really type and save it."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from drivers.errors import InputError
from hil.trialfile.model import read_limited

MAX_TOML_BYTES = 1_000_000

_SLIPS = (
    (r"=\s*[-+]?\d+,\d", "It has a decimal comma. Write a point: 2.9, not 2,9."),
    (r"[“”„«»‘’]", 'It has curly quotes. Type plain ones: "like this".'),
    (r"=\s*[−–—]", "It has a dash for a minus sign. Type a plain hyphen."),
    (r'"[^"]*\\', "A backslash needs single quotes: 'C:\\logs\\kq.csv'."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in small letters."),
    (r"=\s*[-+]?\.\d", "Write a zero before the point: 0.5, not .5."),
    (r"=\s*0\d", "Leave out the leading zero: 40, not 040."),
    (r"=\s*[-+]?[\d.]+\s*[^\s\d.,}\]#]|=\s*\d+ \d", "Write the number alone: no unit or space."),
    (r"=\s*(?!true|false)[^\W\d]", "Put text in quotes."),
)


def read_text(path: Path) -> str:
    """Whatever Notepad saves, except a legacy code page, which cannot be told for certain."""
    content = read_limited(path, MAX_TOML_BYTES)
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: the file is not UTF-8 text. "
            "In Notepad choose Save As, and Encoding: UTF-8."
        ) from None
    if "\0" in text:
        raise InputError(f"{path}: the file is not UTF-8 text. Save it with Encoding: UTF-8.")
    return re.sub(r"\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")


def parse_toml(text: str, file: str) -> dict[str, Any]:
    """The file's tables, with every list as a tuple."""
    try:
        table: dict[str, Any] = with_tuples(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text, file)) from None
    except (RecursionError, ValueError):
        raise InputError(f"{file}: a value is nested too deeply or far too long.") from None
    return table


def with_tuples(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: with_tuples(item) for key, item in value.items()}
    return tuple(map(with_tuples, value)) if isinstance(value, list) else value


def _explain(message: str, text: str, file: str) -> str:
    lines = text.rstrip("\n").split("\n")
    found = re.search(r"at line (\d+)", message)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip()[:200]
    mend = f"{message.partition(' (at')[0]}."
    if message.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
        mend = "This key or table is given twice. Remove one."
    else:
        mend = next((hint for slip, hint in _SLIPS if re.search(slip, line.split("#")[0])), mend)
    return f"{file}, line {number}: {line}\n  {mend}"
