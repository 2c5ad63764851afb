"""An IPython extension for the static copy: a displayed widget becomes HTML that needs no kernel."""

import base64
import html
import io
from typing import Any

from ipywidgets import Widget

DOTS_PER_INCH = 130


def load_ipython_extension(shell: Any) -> None:
    shell.display_formatter.mimebundle_formatter.for_type(Widget, lambda widget: {"text/html": still(widget)})


def still(widget: Widget) -> str:
    """A question with its answers folded, or plots with their sentence at each step. A bare control leaves nothing."""
    if hasattr(widget, "to_html"):
        return widget.to_html()
    if not hasattr(widget, "snapshot"):
        return "".join(map(still, getattr(widget, "children", ())))
    count = len(getattr(widget, "guided_steps", ()))
    if count == 0:
        return _figure(widget)
    return "".join(
        _figure(widget, _step(step.text, number, count)) for number, step in enumerate(widget.walk(), start=1)
    )


def _step(text: str, number: int, count: int) -> str:
    counter = f"<b>Step {number} of {count}.</b> " if count > 1 else ""
    return f'<p class="step">{counter}{html.escape(text)}</p>'


def _figure(widget: Any, above: str = "") -> str:
    snapshot, png = widget.snapshot(), io.BytesIO()
    snapshot.savefig(png, format="png", dpi=DOTS_PER_INCH)
    width, height = (round(96 * inches) for inches in snapshot.get_size_inches())  # a CSS inch is 96 pixels
    titles = "; ".join(plot.title for plot in getattr(widget, "plots", {}).values())
    return (
        f'<figure class="still">{above}<img alt="Plots: {html.escape(titles)}" width="{width}" height="{height}" '
        f'src="data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}">'
        f"<figcaption>{html.escape(widget.sentence)}</figcaption></figure>"
    )
