"""A few fields that make one request. If it is refused, the form stays open with all as typed."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal
from textual.widgets import Input

from hil.status.requests import Request
from hil.ui.dialogs.dialog import Dialog, sentence, tell
from hil.ui.dialogs.fields import Choice, Field, Mistake, Words
from hil.ui.drawing.text import printable
from hil.ui.view import View


class Form(Dialog):
    BINDINGS: ClassVar[list[BindingType]] = [
        ("down", "app.focus_next"),
        ("up", "app.focus_previous"),
    ]
    AUTO_FOCUS = "*"

    def __init__(
        self,
        view: View,
        heading: str,
        fields: Sequence[Field],
        request: Callable[[], Request | None],
        explanation: str = "",
        *,
        signed: bool = False,  # the record wants the operator's name with it
        send_from_any_field: bool = False,
    ) -> None:
        super().__init__(view, heading, explanation)
        self._signature = Words("Your name") if signed and not view.operator else None
        self._fields = [self._signature, *fields] if self._signature else list(fields)
        self._request = request
        self._send_from_any_field = send_from_any_field
        self._sending = False
        self._complaint = sentence("", "complaint")
        self._complaint.display = False
        stepping = len(self._fields) > 1 and not send_from_any_field
        self.hint = (
            f"↑↓ field · Enter {'next, then sends' if stepping else 'sends'} · Esc goes back"
        )

    def body(self) -> ComposeResult:
        for field in self._fields:
            yield Horizontal(sentence(field.label, "label"), field, classes="field")
        yield self._complaint

    @on(Input.Submitted)
    @on(Choice.Submitted)
    def _go_on(self) -> None:
        if self.focused is not self._fields[-1] and not self._send_from_any_field:
            self.focus_next()
        elif not self._sending:
            self._sending = True
            self.run_worker(self._send())

    async def _send(self) -> None:
        try:
            if self._signature:
                self.view.operator = self._signature.text
            if request := self._request():
                reply = await self.view.ask(request)
                if not reply.ok:
                    raise Mistake(self._fields[-1], reply.text)
                tell(self.app, reply)
        except Mistake as mistake:
            self._complaint.update(printable(str(mistake)))
            self._complaint.display = True
            mistake.field.focus()
            self._sending = False
        else:
            self.close()
