"""What every dialog shares: its frame, its marking, and Escape."""

from typing import ClassVar

from textual.app import App, ComposeResult
from textual.binding import BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Static

from hil.status.snapshot import Reply
from hil.ui.drawing.text import printable
from hil.ui.view import View


def tell(app: App[object], reply: Reply) -> None:
    """Shows the service's answer for long enough to read it."""
    if reply.text:
        app.clear_notifications()
        app.notify(
            printable(reply.text),
            severity="information" if reply.ok else "error",
            timeout=(2 if reply.ok else 5) + len(reply.text) / 15,
            markup=False,
        )


def sentence(text: str, classes: str = "") -> Static:
    return Static(printable(text), markup=False, classes=classes)


class Dialog(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [("escape", "dismiss")]
    hint = "Esc goes back"

    def __init__(self, view: View, heading: str, explanation: str = "") -> None:
        super().__init__()
        self.view = view
        self._heading = heading
        self._explanation = explanation

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        with Vertical(id="sheet") as sheet:
            sheet.border_title = Content(printable(f"{self.view.marking} · {self._heading}"))
            sheet.border_subtitle = self.hint
            if self._explanation:
                yield sentence(self._explanation, "explanation")
            yield from self.body()

    def close(self) -> None:
        if self.is_active:
            self.dismiss()
