"""The lessons on disk, for the tests that cover all of them."""

from pathlib import Path

import nbformat

FOLDER = Path(__file__).parents[1] / "lessons"
LESSONS = sorted(path.stem for path in FOLDER.glob("[0-9][0-9]_*.ipynb"))
NOTEBOOKS = ["index", *LESSONS]


def read(name):
    """The notebook whose file name starts with `name`."""
    (path,) = FOLDER.glob(f"{name}*.ipynb")
    return nbformat.read(path, as_version=4)
