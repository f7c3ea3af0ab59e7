"""`hil countersign`: the surveyor's own signature."""

from pathlib import Path
from typing import Annotated

import typer

from drivers.errors import InputError
from hil.cli.common import note
from hil.cli.verify import RecordArgument
from hil.record.countersign import countersign
from hil.record.database import require_record
from hil.record.keys import create_key, fingerprint, load_key, own_key, public_hex

_MAX_TEXT = 1000


def command(
    record: RecordArgument,
    name: Annotated[str, typer.Option("--name", help="Who signs, as the protocol should say.")],
    key: Annotated[
        Path | None,
        typer.Option(
            "--key",
            metavar="FILE",
            help="Your Ed25519 key; made if absent. Default: one in this user's private folder.",
        ),
    ] = None,
    remark: Annotated[str, typer.Option("--remark", help="Signed with the rest.")] = "",
) -> None:
    """Verify a record, then sign it with a key of your own."""
    if not name.strip() or max(len(name), len(remark)) > _MAX_TEXT:
        raise InputError(f"Give a --name; it and --remark may each have {_MAX_TEXT} characters.")
    require_record(record)
    if key is None:
        signing_key = own_key("surveyor")
    elif key.exists():
        signing_key = load_key(key)
    else:
        signing_key = create_key(key)
        note(f"Made a new key in {key}. Keep it to yourself, and use it again next time.")
    verdict = countersign(record, signing_key, name.strip(), remark)
    if verdict.fault:
        note(f"{record}: ALTERED, and not signed. {verdict.fault}")
        raise typer.Exit(1)
    state = f"sealed {verdict.seals[-1].code}" if verdict.sealed else "unfinished"
    print(
        f"{record}: countersigned ({verdict.intact_entries} entries, {state}). "
        f"Your key is {fingerprint(public_hex(signing_key))}."
    )
