"""Small figures carry a lesson's argument, and the laboratory comes once, after them."""

import ast
from statistics import median

import pytest
from lesson_support import LESSONS, read

BUTTONS = 4  # Back, Next, the laboratory and the full screen


def figures(name):
    """The keywords of each live figure in a lesson, in order."""
    code = [ast.parse(cell.source) for cell in read(name).cells if cell.cell_type == "code"]
    calls = [node for tree in code for node in ast.walk(tree) if isinstance(node, ast.Call)]
    live = [call for call in calls if getattr(call.func, "id", "").endswith(("Widget", "Game"))]
    return [{keyword.arg: keyword.value for keyword in call.keywords} for call in live]


@pytest.mark.parametrize("name", LESSONS)
def test_three_small_figures_or_more_and_then_the_laboratory(name):
    *small, laboratory = figures(name)
    assert len(small) >= 3 and all("panels" in figure for figure in small)
    assert len(small[0]["panels"].elts) <= 2
    assert "panels" not in laboratory and laboratory["folded"].value is True


def test_the_median_figure_has_at_most_eight_controls_in_view():
    small = [figure for name in LESSONS for figure in figures(name)[:-1]]
    assert median(len(figure["controls"].elts) + BUTTONS for figure in small) <= 8
