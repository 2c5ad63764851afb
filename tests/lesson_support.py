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


def run_cells(name, *phrases):
    """Run a lesson's imports and then the code cells that hold these phrases, and return their variables."""
    sources = [cell.source for cell in read(name).cells if cell.cell_type == "code"]
    variables = {}
    exec(sources[0], variables)
    for phrase in phrases:
        (source,) = (source for source in sources if phrase in source)
        exec(source, variables)
    return variables
