"""The release's lessons, homework and links, against the current code. `-k 03` selects one lesson."""

import re
from collections import defaultdict
from functools import partial
from urllib.parse import parse_qsl

import pytest
from lesson_support import read
from release_support import (
    evaluate,
    fingerprint,
    page,
    prefix_of,
    recorded,
    released_files,
    released_notebook,
    run_code,
)

from infocredit.course import check
from infocredit.course.cells import exercise_cells
from infocredit.course.exercises import find

NAMES = [name.removesuffix(".ipynb") for name in released_files("lessons") if name != "index.ipynb"]
LESSONS = [name if name.startswith("03") else pytest.param(name, marks=pytest.mark.slow) for name in NAMES]
LINKS, WIDGETS = recorded("links"), recorded("widgets")


@pytest.mark.parametrize("lesson", LESSONS)
def test_the_lesson_runs_and_its_solutions_and_homework_pass(lesson):
    notebook = released_notebook("lessons", f"{lesson}.ipynb")
    homework = released_notebook("course", f"source/{lesson}/{lesson}.ipynb")
    with page() as built:
        variables = run_code(notebook)
        assert built and [widget.error for widget, *_ in built] == [""] * len(built)
        for exercise in exercise_cells(notebook):
            with pytest.raises(AssertionError, match="Not attempted"):
                check(exercise.id, variables[exercise.function], strict=True)
            exec(exercise.solution_code, variables)
            check(exercise.id, variables[exercise.function], strict=True)
            del variables[exercise.function]
        homework.cells = [cell for cell in homework.cells if "nbgrader" in cell.metadata]
        assert len(homework.cells) == 2 * len(exercise_cells(notebook))
        for cell in homework.cells:  # an answer with its solution, then the visible and hidden checks, which raise
            exec(cell.source, variables)


@pytest.mark.parametrize("lesson", NAMES)
def test_the_homeworks_exercises_keep_their_points(lesson):
    homework = released_notebook("course", f"source/{lesson}/{lesson}.ipynb")
    graded = [cell.metadata.nbgrader for cell in homework.cells if cell.metadata.get("nbgrader", {}).get("grade")]
    ids = [each.grade_id.removesuffix("-check").replace("-", ".") for each in graded]
    assert ids and [find(name).points for name in ids] == [each.points for each in graded]


def descendants(box):
    for child in getattr(box, "children", ()):
        yield child
        yield from descendants(child)


def as_text(value):
    if isinstance(value, tuple):
        return "_".join(map(repr, value))
    return str(int(value) if isinstance(value, bool) else value)


def spelt(model):
    text = repr(model).replace(", copula=Gumbel(theta=1.0)", "")  # which is independence, as no copula is
    return re.sub(r"(particles=\d+), seed=\d+", r"\1", text)  # the particles' seed is no setting, and draws no history


def assert_opened(widget, name):
    """The widget has the link's settings, model and history, and shows their controls and the released panels."""
    released = LINKS[name]
    texts = {key.partition(".")[2]: text for key, text in parse_qsl(released["link"][1:], keep_blank_values=True)}
    settings = {key: text for key, text in texts.items() if key not in ("v", "preset")}
    assert (type(widget).__name__, widget.error, widget.notice) == (released["widget"], "", ""), name
    assert {key: as_text(widget[key]) for key in settings} == settings, name
    if "model" in released and repr(widget.model) != released["model"]:  # the same model may print differently
        assert spelt(widget.model) == spelt(evaluate(released["model"])), name
    if "history" in released:
        assert fingerprint(widget.scenario()) == pytest.approx(released["history"], rel=1e-9), name
    for part in list(descendants(widget)):
        if getattr(part, "description", "") == "More settings":
            part.value = True
    shown = list(descendants(widget))
    with_controls = [key for key in settings if key in WIDGETS[released["widget"]]["controls"]]
    assert [key for key in with_controls if widget.controls[key] not in shown] == [], name
    assert [panel for panel in released["panels"] if widget.figures.get(panel) not in shown] == [], name


@pytest.mark.parametrize("lesson", LESSONS)
def test_released_links_open_their_state_in_the_current_lesson(lesson):
    """The lesson is run once. Each link then builds again the widgets that answer to its name."""
    takers = defaultdict(list)
    with page() as built:
        run_code(read(lesson), without=["lab-only"])
        for widget, arguments, options in built:
            own = prefix_of(widget.to_link())
            for prefix in {own, *options.get("former_links", ())}:
                takers[prefix].append(partial(type(widget), *arguments, **options | {"link_name": own}))
    for name in (name for name in LINKS if name.startswith(lesson)):
        prefix = prefix_of(LINKS[name]["link"])
        assert takers[prefix], f"no widget in {lesson} answers to links named {prefix!r}: see former_links"
        with page(LINKS[name]["link"]):
            for build in takers[prefix]:
                assert_opened(build(), name)
