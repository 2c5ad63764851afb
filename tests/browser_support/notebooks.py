"""Small notebooks written on the spot."""

import nbformat

KERNELSPEC = {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"}
PRELUDE = """\
import infocredit as ic
import infocredit_widgets
from infocredit_widgets import *
"""


def write_notebook(path, *cells):
    """Write cells to a notebook; a string is a code cell."""
    cells = [nbformat.v4.new_code_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": KERNELSPEC}), path)
    return path
