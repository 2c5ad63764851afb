"""What a student is told for each kind of answer."""

import subprocess
import sys

import numpy as np
import pytest
from lesson_support import read

from infocredit.course import check
from infocredit.course.cells import exercise_cells
from infocredit.course.exercise import Exercise

DECAY = Exercise(
    id="00.decay",
    reference=lambda times, rate: np.exp(-rate * times),
    cases=[(np.array([0.0, 1.0, 2.0]), 1.0), (np.array([0.5, 3.0]), 0.2)],
    hidden=[(np.array([4.0, 5.0]), 0.3)],
    mistakes={"You divided by the rate.": lambda times, rate: np.exp(-times / rate)},
    starter=lambda times, rate: 1 - rate * times,
)


def unwritten(times, rate):
    raise NotImplementedError


def raising(times, rate):
    return times[99]


def mutating(times, rate):
    times *= -rate
    return np.exp(times)


@pytest.fixture
def shown(monkeypatch):
    displayed = []
    monkeypatch.setattr("IPython.display.display", displayed.append)
    return displayed


@pytest.mark.parametrize(
    ("answer", "status", "phrase"),
    [
        (lambda times, rate: [np.e ** (-rate * t) for t in times], "right", "on 2 sets"),
        (lambda times, rate: ..., "unattempted", "Write your answer"),
        (unwritten, "unattempted", "Write your answer"),
        (lambda times, rate: 1 - times * rate, "unattempted", "before you started"),
        (
            lambda times, rate: np.exp(-times / rate),
            "wrong",
            "You divided by the rate. With `times=[0.5, 3], rate=0.2`",
        ),
        (lambda times, rate: np.exp(-times), "wrong", "gives 0.6065307 at index 0, where 0.9048374 is right"),
        (raising, "wrong", "IndexError: index 99"),
        (raising, "wrong", "at the line `return times[99]`"),
        (lambda times, rate: sys.exit(), "wrong", "SystemExit"),
        (lambda times: times, "wrong", "should take `(times, rate)`"),
        (lambda times, rate: None, "wrong", "returned nothing"),
        (lambda times, rate: 0.5, "wrong", "one number; it should return an array of length 3"),
        (lambda times, rate: times[:, None], "wrong", "shape (3, 1)"),
        (lambda times, rate: "0.5", "wrong", "of type `str`"),
        (lambda times, rate: [1, [2, 3]], "wrong", "of type `list`"),
        (lambda times, rate: times * 1j, "wrong", "it should return an array"),
        (lambda times, rate: np.log(times - 9), "wrong", "NaN"),
        (lambda times, rate: 1 / (0 * times), "wrong", "gives inf"),
        (mutating, "wrong", "changed its input `times`"),
        (0.3, "wrong", "no brackets"),
    ],
)
def test_each_kind_of_answer_gets_a_sentence(answer, status, phrase):
    verdict = DECAY.judge(answer)
    assert verdict.status == status
    assert phrase in verdict.message
    assert DECAY.cases[0][0].tolist() == [0, 1, 2]


def test_hidden_cases_catch_memorised_results():
    def memorised(times, rate):
        return np.exp(-rate * times) if rate in (1.0, 0.2) else times

    assert DECAY.judge(memorised).status == "right"
    assert DECAY.judge(memorised, hidden=True).status == "wrong"


@pytest.mark.parametrize("answer", [lambda *_: ..., lambda *_: 0.5, lambda *_: 1 / 0])
def test_only_the_graded_forms_raise(answer, shown):
    check("01.spread", answer)
    assert "Not" in repr(shown[0])
    for form in ("strict", "hidden"):
        with pytest.raises(AssertionError, match="Not"):
            check("01.spread", answer, **{form: True})


def test_a_students_text_stays_text(shown):
    check("01.spread", lambda *_: "<b>bold</b>")
    assert "&lt;b&gt;bold" in shown[0]._repr_html_()


@pytest.mark.parametrize("level", [0.5, np.inf, 1e308])
def test_a_curve_is_drawn_over_the_right_one(level, shown):
    check("01.last_report", lambda times, every: np.full(len(times), level))
    assert "data:image/png" in shown[0]._repr_html_()


@pytest.mark.parametrize(("name", "phrase"), [("01.sprad", "01.spread"), ("99.spread", "those that have are 01")])
def test_an_unknown_exercise_lists_the_known_ones(name, phrase):
    with pytest.raises(ValueError, match=phrase):
        check(name, print)


@pytest.mark.parametrize(
    ("part", "phrase"), [("hint", "five cells"), ("check", "the one line"), ("solution", "one python block")]
)
def test_a_malformed_exercise_is_named(part, phrase):
    notebook = read("01")
    cell = getattr(exercise_cells(notebook)[0], part)
    cell.source = "oops"
    if part == "hint":
        notebook.cells.remove(cell)
    with pytest.raises(ValueError, match=phrase):
        exercise_cells(notebook)


def test_importing_check_loads_no_exercise_or_plot():
    heavy = "[name for name in sys.modules if 'lesson_' in name or name == 'matplotlib']"
    code = f"import sys; from infocredit.course import check; print({heavy})"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"
