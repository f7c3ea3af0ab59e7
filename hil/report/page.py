"""The pieces that a protocol is made of, and their typesetting by `protocol.typ`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import matplotlib
import msgspec
import typst
from msgspec import Struct

Tone = Literal["good", "bad", "doubt", "quiet"]

_TEMPLATE = Path(__file__).with_name("protocol.typ")


class _Piece(Struct, frozen=True, tag=True):
    pass


class Marked(Struct, frozen=True):
    """Words that must catch the eye, or keep out of its way."""

    text: str
    tone: Tone


Words = str | Marked


class Section(_Piece, frozen=True):
    text: str
    level: int = 1
    new_page: bool = False


class Paragraph(_Piece, frozen=True):
    text: Words


class Points(_Piece, frozen=True):
    points: Sequence[Words]


class Facts(_Piece, frozen=True):
    facts: Sequence[tuple[str, Words]]
    columns: int = 2


class Table(_Piece, frozen=True):
    """A letter of `layout` for each column: l left, r right, w wide, c a code."""

    layout: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Words]]


class Listing(_Piece, frozen=True):
    text: str


class Picture(_Piece, frozen=True):
    svg: str


class Signatures(_Piece, frozen=True):
    parties: Sequence[tuple[str, str, str]]  # role, organisation, name


class Card(_Piece, frozen=True):
    """One attempt at a step."""

    title: str
    verdict: Marked
    pieces: Sequence["Piece"]


class Together(_Piece, frozen=True):
    """Kept on one page if it can be; with `shrink`, made smaller until it can."""

    pieces: Sequence["Piece"]
    shrink: bool = False


Piece = (
    Section | Paragraph | Points | Facts | Table | Listing | Picture | Signatures | Card | Together
)


class Protocol(Struct, frozen=True):
    vessel: str
    yard: str
    number: str
    seal: str
    stamps: Sequence[tuple[str, str]]  # the word across every page, and what it means
    pieces: Sequence[Piece]


def typeset(protocol: Protocol) -> bytes:
    """Everything goes in as data, so no text is ever taken for markup."""
    pdf: bytes = typst.compile(
        str(_TEMPLATE),
        font_paths=[str(Path(matplotlib.get_data_path()) / "fonts" / "ttf")],
        sys_inputs={"protocol": msgspec.json.encode(protocol).decode()},
    )
    return pdf
