"""Makes a widget's parts and remembers them, because closing a box leaves its children alive."""

from collections.abc import Iterable
from typing import Any

import bqplot as bq
import ipywidgets as ipw

from .batch import Batch

#: What a redraw changes. Controls are left out, since ipywidgets matches their updates with the reader's own.
_DRAWN = (bq.Figure, bq.Mark, bq.Axis, bq.Scale, ipw.HTML)


class WidgetFactory:
    """One widget's parts. They share one layout and leave their looks to CSS, which halves their number."""

    def __init__(self) -> None:
        self._parts: list[ipw.Widget] = []
        self.batch = Batch()
        self._styles: dict[type, ipw.Widget] = {}
        self.layout = self.make(ipw.Layout)
        self.unit_scale = self.make(bq.LinearScale, min=0.0, max=1.0, allow_padding=False)

    def make(self, kind: Any, **traits: Any) -> Any:
        if issubclass(kind, ipw.DOMWidget):
            traits["layout"] = self.layout
            if style := getattr(getattr(kind, "style", None), "klass", None):
                if style not in self._styles:
                    self._styles[style] = self.make(style)
                traits["style"] = self._styles[style]
        part = self.batch.make(kind, **traits) if issubclass(kind, _DRAWN) else kind(**traits)
        self._parts.append(part)
        return part

    def html(self, css_class: str, value: str = "") -> ipw.HTML:
        return self.make(ipw.HTML, value=value, _dom_classes=[css_class])

    def box(self, css_class: str, children: Iterable[ipw.Widget] = ()) -> ipw.Box:
        return self.make(ipw.Box, children=tuple(children), _dom_classes=[css_class])

    def close(self) -> None:
        self.batch.parts.clear()
        while self._parts:
            part = self._parts.pop()
            part.unobserve_all()
            part.close()


def set_class(widget: ipw.DOMWidget, css_class: str, present: bool) -> None:
    if present:
        widget.add_class(css_class)
    else:
        widget.remove_class(css_class)
