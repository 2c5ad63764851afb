"""Small notebooks written on the spot."""

import infocredit_widgets
import nbformat

KERNELSPEC = {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"}


def write_notebook(path, *cells):
    """Write cells to a notebook; a string is a code cell."""
    cells = [nbformat.v4.new_code_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": KERNELSPEC}), path)
    return path


def with_imports(*cells):
    """The cells, after one that imports `ic` and the widgets that they name."""
    code = " ".join(cell if isinstance(cell, str) else cell.source for cell in cells)
    widgets = [f"from infocredit_widgets import {name}" for name in infocredit_widgets.__all__ if name in code]
    return ["\n".join(["import infocredit as ic", "import infocredit_widgets", *widgets]), *cells]
