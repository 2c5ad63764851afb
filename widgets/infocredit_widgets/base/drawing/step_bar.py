"""The text of the guided steps, with Back and Next."""

from collections.abc import Callable, Sequence
from html import escape

import ipywidgets as ipw

from ..browser import MOST_STEPS
from ..factory import WidgetFactory


class StepBar:
    """All the texts lie on top of each other and one is visible, so the figure keeps its height from step to step."""

    def __init__(self, factory: WidgetFactory, texts: Sequence[str], move: Callable[[int], None]) -> None:
        self._count = len(texts)
        if self._count > MOST_STEPS:
            raise ValueError(f"steps may hold at most {MOST_STEPS}; got {self._count}")
        paragraphs = "".join(
            f'<p class="ic-step ic-step-{index}">{self._counter(index)}{escape(text)}</p>'
            for index, text in enumerate(texts)
        )
        kind = ipw.HTMLMath if any("$" in text for text in texts) else ipw.HTML
        self.text = factory.make(kind, value=paragraphs, _dom_classes=["ic-steps"])
        self.buttons: dict[str, ipw.Button] = {}
        if self._count > 1:
            self.buttons["back"] = factory.make(ipw.Button, description="Back")
            self.buttons["next"] = factory.make(ipw.Button, description="Next", button_style="primary")
            self.buttons["back"].on_click(lambda _: move(-1))
            self.buttons["next"].on_click(lambda _: move(+1))
        self.box = factory.box("ic-guide", [self.text, *self.buttons.values()])

    def _counter(self, index: int) -> str:
        return f'<b class="ic-count">{index + 1}/{self._count}</b> ' if self._count > 1 else ""

    def show(self, index: int) -> None:
        self.text._dom_classes = ("ic-steps", f"ic-at-{index}")
        if self.buttons:
            self.buttons["back"].disabled = index == 0
            self.buttons["next"].disabled = index == self._count - 1
