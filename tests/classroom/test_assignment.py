import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from infocredit.classroom.assignment import homework
from infocredit.cli import main
from infocredit.course.catalogue import lessons
from infocredit.course.cells import exercise_cells
from infocredit.course.exercises import find

LESSON = "01_five_observers"


def graded_cells(notebook):
    return {cell.metadata.nbgrader.grade_id: cell for cell in notebook.cells if "nbgrader" in cell.metadata}


def exercises_in(path):
    """The lesson's exercises, by the stem of their grade ids."""
    return {each.id.replace(".", "-"): each for each in exercise_cells(nbformat.read(path, as_version=4))}


@pytest.mark.parametrize("lesson", lessons(), ids=lambda path: path.stem)
def test_every_exercise_is_graded_and_gives_nothing_away(lesson):
    notebook = homework(lesson)
    nbformat.validate(notebook)
    cells = graded_cells(notebook)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert len(cells) == 2 * len(exercises_in(lesson)) >= 8
    assert ".ipynb)" not in prose
    for name, exercise in exercises_in(lesson).items():
        assert exercise.hint.source not in prose and exercise.solution_code not in prose
        assert cells[f"{name}-answer"].source.startswith(exercise.stub.source)
        assert cells[f"{name}-check"].metadata.nbgrader.points == find(exercise.id).points > 0


def test_an_instructors_edits_are_kept(tmp_path, capsys):
    assert main(["assignment", str(tmp_path), "1"]) == 0
    edited = [tmp_path / "nbgrader_config.py", tmp_path / f"source/{LESSON}/{LESSON}.ipynb"]
    for path in edited:
        path.write_text("edited")
    assert main(["assignment", str(tmp_path)]) == 0
    assert [path.read_text() for path in edited] == ["edited", "edited"]
    assert sorted(path.name for path in (tmp_path / "source").iterdir()) == [path.stem for path in lessons()]
    assert "solutions are public" in capsys.readouterr().out


@pytest.fixture
def nbgrader(tmp_path):
    """Run nbgrader in the course's folder, with no environment activated and none of the user's settings."""
    env = {name: value for name, value in os.environ.items() if not name.startswith("JUPYTER")}
    env |= {
        "PATH": os.defpath,
        "JUPYTER_CONFIG_DIR": str(tmp_path / "config"),
        "JUPYTER_DATA_DIR": str(tmp_path / "data"),
    }

    def run(*arguments, cwd=tmp_path / "course"):
        command = [Path(sys.executable).with_name("nbgrader"), *arguments]
        done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=1500)
        assert done.returncode == 0, done.stderr

    return run


@pytest.mark.deployment
def test_the_round_trip(tmp_path, nbgrader):
    course, exercises = tmp_path / "course", exercises_in(lessons([LESSON])[0])
    assert main(["assignment", str(course), LESSON]) == 0
    nbgrader("generate_assignment", LESSON)
    nbgrader("release_assignment", LESSON)

    released = nbformat.read(course / f"exchange/infocredit/outbound/{LESSON}/{LESSON}.ipynb", as_version=4)
    assert "hidden=True" not in nbformat.writes(released)
    for exercise in exercises.values():
        assert not any(exercise.solution_code in cell.source for cell in released.cells)

    right = {name: exercise.solution_code for name, exercise in exercises.items()}
    first, *later = right
    function, memorised = exercises[first].function, f"find({exercises[first].id!r})"
    answers = {
        "all_right": right,
        "half_right": dict(list(right.items())[: len(right) // 2]),
        "endless": right | {first: f"def {function}(*arguments):\n    while True:\n        pass"},
        "untouched": {},
        # Right on the inputs that a student can see, and on no others.
        "memorised": {
            first: "from infocredit.course.exercises import find\n"
            f"def {function}(*arguments):\n"
            f"    return {memorised}.reference(*arguments) if repr(arguments) in repr({memorised}.cases) else -1.0"
        },
    }
    earned = {
        "all_right": right,
        "half_right": answers["half_right"],
        "endless": later,
        "untouched": [],
        "memorised": [],
    }
    for student, written in answers.items():
        notebook = nbformat.from_dict(json.loads(json.dumps(released)))
        for name, code in written.items():
            graded_cells(notebook)[f"{name}-answer"].source = code
        folder = course / "submitted" / student / LESSON
        folder.mkdir(parents=True)
        nbformat.write(notebook, folder / f"{LESSON}.ipynb")

    nbgrader("autograde", LESSON)
    nbgrader("export")
    with (course / "grades.csv").open() as file:
        marks = {row["student_id"]: (float(row["score"]), float(row["max_score"])) for row in csv.DictReader(file)}
    points = {name: find(exercise.id).points for name, exercise in exercises.items()}
    assert marks == {who: (sum(points[name] for name in names), sum(points.values())) for who, names in earned.items()}

    graded = nbformat.read(course / f"autograded/memorised/{LESSON}/{LESSON}.ipynb", as_version=4)
    visible, hidden = graded_cells(graded)[f"{first}-check"].outputs
    assert "Correct" in visible.data["text/plain"] and hidden.ename == "AssertionError"
