"""An IPython extension for the static copy: a displayed widget becomes HTML that needs no kernel."""

import base64
import html
import io
from typing import Any

from ipywidgets import Widget


def load_ipython_extension(shell: Any) -> None:
    shell.display_formatter.mimebundle_formatter.for_type(Widget, lambda widget: {"text/html": still(widget)})


def still(widget: Widget) -> str:
    """A question with its answers folded, or plots with their sentence. A bare control leaves nothing."""
    if hasattr(widget, "to_html"):
        return widget.to_html()
    if not hasattr(widget, "snapshot"):
        return "".join(map(still, getattr(widget, "children", ())))
    png = io.BytesIO()
    widget.snapshot().savefig(png, format="png", dpi=130)
    return (
        f'<figure class="still"><img alt="The plots of {type(widget).__name__}, which the caption reads" '
        f'src="data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}">'
        f"<figcaption>{html.escape(widget.sentence)}</figcaption></figure>"
    )
