"""The plotted numbers as a table, as CSV text, and as Python that computes them."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from .plots import Array, Band, Heat, Layer, Level, Paths, Plot, Series

_COLUMNS = ["panel", "series", "x_name", "x", "y_name", "y"]


def _series(plot: Plot, layer: Layer) -> Iterator[tuple[str, str, Array, Array]]:
    y_name = (plot.right if layer.right and plot.right else plot.y).label
    if isinstance(layer, Series):
        yield layer.name, y_name, layer.x, layer.y
    elif isinstance(layer, Paths):
        for number, (x, y) in enumerate(zip(layer.x, layer.y, strict=True), start=1):
            yield f"{layer.name} {number}", y_name, x, y
    elif isinstance(layer, Level):
        yield layer.name, y_name, np.array([plot.x.low or 0.0]), np.array([float(layer.y)])
    elif isinstance(layer, Band):
        yield f"{layer.name}, low", y_name, layer.x, layer.low
        yield f"{layer.name}, high", y_name, layer.x, layer.high
    elif isinstance(layer, Heat):
        for y, row in zip(layer.y, layer.z, strict=True):
            yield f"{y_name} = {y:g}", layer.name, layer.x, row


def to_frame(plots: Mapping[str, Plot]) -> pd.DataFrame:
    rows = [
        (panel, name, plot.x.label, x, y_name, y)
        for panel, plot in plots.items()
        for layer in plot.layers
        for name, y_name, xs, ys in _series(plot, layer)
        for x, y in zip(xs.tolist(), ys.tolist(), strict=True)
        if np.isfinite(y)
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def to_csv(frame: pd.DataFrame) -> str:
    def as_text(cell: object) -> object:  # a spreadsheet would run such a cell as a formula
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell

    return frame.map(as_text).to_csv(index=False, lineterminator="\n")


def to_code(setup: Sequence[str], plots: Mapping[str, Plot]) -> str:
    entries = [
        f"    {(panel, layer.name)!r}: {layer.code},"
        for panel, plot in plots.items()
        for layer in plot.layers
        if layer.code
    ]
    body = "\n".join([*setup, "", "plotted = {", *entries, "}"])
    imports = ["import numpy as np", *(["from scipy import stats"] if "stats." in body else [])]
    report = "for name, values in plotted.items():\n    print(*name, np.array2string(np.asarray(values), threshold=8))"
    return "\n".join([*imports, "from infocredit import *", "", body, report, ""])
