"""The lessons on disk, for the tests that cover all of them."""

import ast
import contextlib
import re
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


def figure(name, link_name, *phrases):
    """A lesson's figure, for a `with` block that closes it. Earlier cells that it needs are named by `phrases`."""
    cells = [cell.source for cell in read(name).cells if cell.cell_type == "code"]
    (source,) = (source for source in cells if f'link_name="{link_name}"' in source)
    variables = run_cells(name, *phrases)
    *statements, last = ast.parse(source).body
    exec(compile(ast.Module(statements, []), link_name, "exec"), variables)
    return contextlib.closing(eval(compile(ast.Expression(last.value), link_name, "eval"), variables))


def link_names(name):
    """The link names of a lesson's figures, in order."""
    code = "\n".join(cell.source for cell in read(name).cells if cell.cell_type == "code")
    return re.findall(r'link_name="([^"]+)"', code)
