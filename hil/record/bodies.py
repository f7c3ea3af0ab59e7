"""The JSON in an entry's body."""

import json

import msgspec
import numpy as np

from hil.status.events import Event, Notice

_EVENTS: msgspec.json.Decoder[Event] = msgspec.json.Decoder(Event)


def to_json(content: object) -> bytes:
    try:
        return msgspec.json.encode(content, enc_hook=_plain_number)
    except UnicodeEncodeError:  # a file name that is no valid Unicode must not stop a trial
        plain = msgspec.to_builtins(content, enc_hook=_plain_number)
        return json.dumps(plain, ensure_ascii=False).encode(errors="replace")


def event_from(seq: int, body: bytes) -> Event:
    """One event that cannot be understood must not cost the rest of the record."""
    try:
        return _EVENTS.decode(body)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        return Notice("record", f"Entry {seq} cannot be understood: {error}")


def _plain_number(value: object) -> object:
    if isinstance(value, np.generic):
        return value.item()
    raise NotImplementedError(f"{type(value).__name__} has no place in a record")
