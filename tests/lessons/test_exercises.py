"""Every exercise tells right from wrong, and names each misconception that it declares."""

import numpy as np
import pytest
from lesson_support import LESSONS, read

from infocredit.course.cells import exercise_cells
from infocredit.course.exercises import exercises_of, find

IDS = [exercise.id for lesson in LESSONS for exercise in exercises_of(lesson[:2], retired=True)]


@pytest.mark.parametrize("lesson", LESSONS)
def test_notebook_and_package_hold_the_same_exercises(lesson):
    in_notebook = [exercise.id for exercise in exercise_cells(read(lesson))]
    assert in_notebook == [exercise.id for exercise in exercises_of(lesson[:2])]
    assert all(IDS.count(name) == 1 for name in in_notebook)


@pytest.mark.parametrize("name", IDS)
def test_typical_wrong_answers_get_their_own_message(name):
    exercise = find(name)
    assert exercise.mistakes
    for message, mistake in exercise.mistakes.items():
        verdict = exercise.judge(mistake)
        assert verdict.status == "wrong", message
        assert verdict.message.startswith(message)
        assert exercise.judge(mistake, hidden=True).status != "right", message


@pytest.mark.parametrize("name", IDS)
def test_hidden_cases_cannot_be_passed_by_copying_visible_results(name):
    exercise = find(name)
    assert min(len(exercise.cases), len(exercise.hidden)) >= 2
    assert exercise.points >= 1
    shown = exercise.judge(exercise.reference).trial
    assert exercise.judge(lambda *_: shown.expected).status != "right"
    assert exercise.judge(lambda *_: shown.expected, hidden=True).status != "right"
    assert not {repr(case) for case in exercise.cases} & {repr(case) for case in exercise.hidden}
    if exercise.starter:
        assert exercise.judge(exercise.starter, hidden=True).status == "unattempted"


@pytest.mark.parametrize("name", [name for name in IDS if find(name).curve])
def test_curves_have_an_abscissa_for_every_value(name):
    exercise = find(name)
    for case in [*exercise.cases, *exercise.hidden]:
        (length,) = np.shape(exercise.curve.x(*case))
        assert np.shape(exercise.reference(*case)) == (length,)
