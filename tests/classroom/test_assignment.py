import copy
import csv
import os
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from release_support import released_files, released_notebook, unpack

from infocredit.classroom.assignment import homework
from infocredit.cli import main
from infocredit.course.catalogue import exams, lessons
from infocredit.course.cells import exercise_cells, problem_cells, tags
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
    assert sum(cell.cell_type == "code" for cell in cells.values()) == 2 * len(exercises_in(lesson)) >= 8
    assert "Hand in this file" in notebook.cells[0].source
    assert all(cell.source.startswith("ask(") for cell in notebook.cells if "question" in tags(cell))
    assert ".ipynb)" not in prose
    for name, exercise in exercises_in(lesson).items():
        assert exercise.hint.source not in prose and exercise.solution_code not in prose
        assert cells[f"{name}-answer"].source.startswith(exercise.stub.source)
        assert cells[f"{name}-check"].metadata.nbgrader.points == find(exercise.id).points > 0
        assert ("by_hand=True" in cells[f"{name}-check"].source) == find(exercise.id).by_hand


@pytest.mark.parametrize("lesson", [*lessons(), *exams()], ids=lambda path: path.stem)
def test_problems_are_marked_by_hand_and_lose_their_solutions(lesson):
    notebook, problems = homework(lesson), problem_cells(nbformat.read(lesson, as_version=4))
    text = "\n".join(cell.source for cell in notebook.cells)
    for number, problem in enumerate(problems, start=1):
        answer = graded_cells(notebook)[f"problem-{number}"]
        role = answer.metadata.nbgrader
        assert notebook.cells[notebook.cells.index(answer) - 1].source.startswith(problem.statement.source[:12])
        assert (answer.cell_type, role.grade, role.solution) == ("markdown", True, True)
        assert f"({role.points} mark" in problem.statement.source.splitlines()[0]
        assert problem.solution.source[-120:] not in text
    total = sum(cell.metadata.nbgrader.get("points", 0) for cell in graded_cells(notebook).values())
    assert notebook.cells[0].source.startswith(f"**Homework, {total} points.**")


@pytest.mark.parametrize(
    ("heading", "next_tag", "phrase"),
    [("### Problem 1: a title", "problem-solution", "its marks"), ("### Problem 1 (1 mark)", "hint", "be followed")],
)
def test_a_malformed_problem_is_named(heading, next_tag, phrase):
    cells = [new_markdown_cell(heading, metadata={"tags": [tag]}) for tag in ("problem", next_tag)]
    with pytest.raises(ValueError, match=phrase):
        problem_cells(new_notebook(cells=cells))


def test_a_released_course_is_left_as_it_is(tmp_path):
    assert main(["assignment", str(unpack("course", tmp_path)), "3", "exam_a"]) == 0
    assert all((tmp_path / name).read_bytes() == content for name, content in released_files("course").items())
    assert (tmp_path / "source/exam_a/exam_a.ipynb").exists()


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
        return done.stderr

    return run


def hand_in(course, student, lesson, notebook):
    folder = course / "submitted" / student / lesson
    folder.mkdir(parents=True)
    nbformat.write(notebook, folder / f"{lesson}.ipynb")


def exported_marks(course):
    with (course / "grades.csv").open() as file:
        return {row["student_id"]: (float(row["score"]), float(row["max_score"])) for row in csv.DictReader(file)}


@pytest.mark.deployment
def test_the_round_trip(tmp_path, nbgrader):
    from nbgrader.api import Gradebook

    lesson = nbformat.read(lessons([LESSON])[0], as_version=4)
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
        notebook = copy.deepcopy(released)
        for name, code in written.items():
            graded_cells(notebook)[f"{name}-answer"].source = code
        if student == "all_right":
            graded_cells(notebook)["problem-1"].source = "A proof, which waits for its marker."
        hand_in(course, student, LESSON, notebook)

    nbgrader("autograde", LESSON)
    nbgrader("export")
    points = {name: find(exercise.id).points for name, exercise in exercises.items()}
    total = sum(points.values()) + sum(problem.marks for problem in problem_cells(lesson))
    assert exported_marks(course) == {who: (sum(map(points.get, names)), total) for who, names in earned.items()}
    with Gradebook(f"sqlite:///{course}/gradebook.db") as gradebook:
        waiting = [each.student.id for each in gradebook.assignment_submissions(LESSON) if each.needs_manual_grade]
    assert waiting == ["all_right"]

    graded = nbformat.read(course / f"autograded/memorised/{LESSON}/{LESSON}.ipynb", as_version=4)
    visible, hidden = graded_cells(graded)[f"{first}-check"].outputs
    assert "Correct" in visible.data["text/plain"] and hidden.ename == "AssertionError"


@pytest.mark.deployment
def test_a_released_course_marks_what_students_really_hand_in(tmp_path, nbgrader):
    name, course = "03_c_investor", unpack("course", tmp_path / "course")
    nbgrader("generate_assignment", name)
    blank = nbformat.read(course / f"release/{name}/{name}.ipynb", as_version=4)
    assert blank.cells[0].source.count("Hand in this file") == 1

    lab_copy, right = released_notebook("lessons", f"{name}.ipynb"), copy.deepcopy(blank)
    exercises = {each.id.replace(".", "-"): each for each in exercise_cells(lab_copy)}
    for stem, exercise in exercises.items():
        graded_cells(right)[f"{stem}-answer"].source = exercise.solution_code
    first, second, third, fourth = exercises
    work = {student: copy.deepcopy(right) for student in ("copied", "talkative", "deleted")}
    work |= {"skipping": copy.deepcopy(blank), "mistaken": lab_copy}

    # Copies of an answer, of a check and of the untouched starting code; and a cell from another homework.
    for grade_id, source in [(f"{first}-answer", right), (f"{second}-check", right), (f"{third}-answer", blank)]:
        place = work["copied"].cells.index(graded_cells(right)[grade_id]) + 1
        work["copied"].cells.insert(place, nbformat.from_dict(graded_cells(source)[grade_id] | {"id": f"copy-{place}"}))
    role = graded_cells(right)[f"{first}-check"].metadata.nbgrader | {"grade_id": "01-spread-check"}
    work["copied"].cells.append(new_code_cell("1", metadata={"nbgrader": role}))

    noises = {
        first: "print('working', file=sys.stderr)",
        second: "list(tqdm(range(3)))",
        third: "logging.getLogger('mine').warning('slow')",
        fourth: "stream.write('kept from before'); stream.flush()",
    }
    for stem, noise in noises.items():
        function = exercises[stem].function
        graded_cells(work["talkative"])[f"{stem}-answer"].source += (
            "\nimport logging, sys\nfrom tqdm import tqdm\nlogging.basicConfig()\nstream = sys.stderr\n"
            f"def {function}(*arguments, quiet={function}):\n    {noise}\n    return quiet(*arguments)"
        )
    # One answer uses the package for its formula, which this course did not forbid.
    graded_cells(work["deleted"])["03-uniform_barrier-answer"].source = (
        "def uniform_survival(value, low, years):\n"
        "    barriers = low * (np.arange(2000) + 0.5) / 2000\n"
        "    return ic.brownian.survival(years, np.log(value / barriers), 0.005, 0.3).mean()"
    )
    cells = graded_cells(work["deleted"])
    for stem in (first, fourth):  # the answer typed into a new cell, and both of the given cells deleted
        del cells[f"{stem}-answer"].metadata["nbgrader"]
        work["deleted"].cells.remove(cells[f"{stem}-check"])

    cells = graded_cells(work["skipping"])
    for stem in (first, second):
        cells[f"{stem}-check"].metadata.tags.append("skip-execution")
    cells[f"{third}-check"].source = ""
    cells[f"{fourth}-check"].metadata.nbgrader.solution = True

    for stem in (first, second):
        exercises[stem].stub.source = exercises[stem].solution_code

    for student, notebook in work.items():
        hand_in(course, student, name, notebook)
    log = nbgrader("autograde", name)
    nbgrader("export")
    points = [find(exercise.id).points for exercise in exercises.values()]
    earned = dict.fromkeys(work, sum(points)) | {"skipping": 0, "mistaken": sum(points[:2])}
    assert exported_marks(course) == {student: (score, sum(points)) for student, score in earned.items()}
    assert "Student 'mistaken' handed in the wrong file" in log and log.count("wrong file") == 1
    assert (course / "wrong-files.txt").read_text() == f"mistaken: {name}/{name}.ipynb\n"

    nbformat.write(right, course / f"submitted/mistaken/{name}/{name}.ipynb")
    nbgrader("autograde", name, "--student", "mistaken", "--force")
    assert not (course / "wrong-files.txt").exists()
