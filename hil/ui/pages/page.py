"""What lies between the banners and the key bar."""

from typing import ClassVar

from textual.containers import Vertical

from hil.ui.keys.key import Key
from hil.ui.view import View


class Page(Vertical):
    label: ClassVar[str]

    def __init__(self, view: View) -> None:
        super().__init__()
        self.view = view

    def own_keys(self) -> list[Key]:
        """Those of this page alone. They win over the keys that work everywhere."""
        return []

    def opened(self) -> None:
        """The engineer has just turned to this page."""
