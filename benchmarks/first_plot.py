"""From following a lesson's link in Voilà to its first drawn line."""

import compileall
import shutil
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import nbformat

from infocredit.course.catalogue import lessons
from tests.browser_support import CURVE, NotebookPage, Server, chromium, voila_server

from .report import Row, within

ROUNDS = 5
BARE = """import bqplot as bq
scales = {"x": bq.LinearScale(), "y": bq.LinearScale()}
bq.Figure(marks=[bq.Lines(x=[0, 1], y=[0, 1], scales=scales)])"""


def seconds_to_plot(browser: Any, server: Server, notebook: str) -> float:
    with NotebookPage(browser) as view:
        start = time.perf_counter()
        view.page.goto(f"{server.url}voila/render/{notebook}", wait_until="commit")
        view.page.wait_for_function(f"() => document.querySelector('{CURVE}[d^=M]')?.checkVisibility()", polling=20)
        seconds = time.perf_counter() - start
        view.wait_for_voila()
    time.sleep(1.5)  # the kernel ends before the next one starts
    return seconds


def rows() -> Iterator[Row]:
    for package in "infocredit", "widgets":  # as pip does when it installs them
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        names = [Path(shutil.copy(lesson, folder)).name for lesson in lessons()]
        bare = nbformat.read(lessons()[0], 4)
        bare.cells = [nbformat.v4.new_code_cell(BARE)]
        nbformat.write(bare, Path(folder) / "bare.ipynb")
        with voila_server(folder) as server:
            seconds_to_plot(browser, server, "bare.ipynb")
            times = defaultdict(list)
            for turn, name in enumerate(names * ROUNDS):
                for notebook in [name] if turn % 3 else ["bare.ipynb", name]:
                    times[notebook].append(seconds_to_plot(browser, server, notebook))
    for name in names:
        yield within(f"link to first plot, {Path(name).stem}", median(times[name]), median(times["bare.ipynb"]), 1.5)
