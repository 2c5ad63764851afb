"""What a release's recording and its tests share: the recorded files, and running a lesson's code."""

import importlib
import json
import os
import tarfile
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import nbformat
import numpy as np

RECORDED = Path(__file__).parent / "released" / "0.1.0"


def recorded(name):
    return json.loads((RECORDED / f"{name}.json").read_text(encoding="utf-8"))


def released_files(folder):
    """The contents, by relative path, of the release's "lessons" or of the "course" that it made for homework."""
    with tarfile.open(RECORDED / "notebooks.tar.xz") as archive:
        members = (member for member in archive if member.name.startswith(f"{folder}/"))
        return {member.name.partition("/")[2]: archive.extractfile(member).read() for member in members}


def unpack(folder, destination):
    for name, content in released_files(folder).items():
        (destination / name).parent.mkdir(parents=True, exist_ok=True)
        (destination / name).write_bytes(content)
    return destination


def released_notebook(folder, name):
    return nbformat.reads(released_files(folder)[name].decode(), as_version=4)


@contextmanager
def page(query=""):
    """As on a new Voilà page with this query. Gives a list that gathers each widget built, with its arguments."""
    import matplotlib.pyplot as plt
    from infocredit_widgets.base import Dashboard, links

    built, new = [], Dashboard.__new__

    def noted(kind, *arguments, **options):
        built.append((new(kind, *arguments, **options), arguments, options))
        return built[-1][0]

    plt.switch_backend("agg")
    importlib.reload(links)  # a new page numbers its widgets from the start
    address = mock.patch.dict(os.environ, QUERY_STRING=query.removeprefix("?"), VOILA_KERNEL_ID="0")
    try:
        with address, mock.patch.object(Dashboard, "__new__", noted), mock.patch.object(plt, "show"):
            yield built
    finally:
        for widget, *_ in built:
            widget.close()
        plt.close("all")
        importlib.reload(links)


def run_code(notebook, without=()):
    """Run the code cells that have none of these tags, and return their variables."""
    variables = {"__name__": "__main__"}
    for cell in notebook.cells:
        if cell.cell_type == "code" and set(without).isdisjoint(cell.metadata.get("tags", [])):
            exec(compile(cell.source, f"<cell {cell.id}>", "exec"), variables)
    return variables


def prefix_of(link):
    return link.removeprefix("?").partition(".")[0]


def evaluate(code):
    """The value of code such as a model prints."""
    from scipy import stats

    import infocredit

    return eval(code, vars(infocredit) | {"stats": stats, "np": np})


def fingerprint(scenario):
    """A few numbers that change with any point of a history."""
    series = [scenario.times, scenario.values, 0.0 if scenario.barrier is None else scenario.barrier]
    sums = [np.sum(np.nan_to_num(each, posinf=0, neginf=0) * np.linspace(1, 2, np.size(each))) for each in series]
    return [len(scenario.times), *(float(f"{number:.12g}") for number in [scenario.values[-1], *sums])]
