"""Steps added to nbgrader's own, so that a mark depends on the answers and not on what befell the notebook.

`infocredit.serving.configure` names them, and every course's `nbgrader_config.py` calls that.
"""

import re
from collections import defaultdict
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output
from nbgrader.api import Gradebook
from nbgrader.preprocessors import NbGraderPreprocessor
from nbgrader.utils import is_grade

from infocredit.course.cells import HOMEWORK_HEADER, RIGHT_FILE

Resources = dict[str, Any]

WRONG_FILES = "wrong-files.txt"
_CHECK_CALL = re.compile(r'^check\("\d\d\.\w+"', re.MULTILINE)
_WRONG_FILE_NOTE = (
    "**This file is not the homework that was given out.** It may be the lesson of the same name from `infocredit lab`."
    " The homework's checks were added to it for marking."
)


class SayWhichFile(NbGraderPreprocessor):
    """Add the sentence on which file to hand in, to a homework whose source lacks it."""

    def preprocess(self, notebook: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        for cell in notebook.cells:
            if cell.get("id") == HOMEWORK_HEADER and "infocredit lab" not in cell.source:
                cell.source += f"\n\n{RIGHT_FILE}"
        return notebook, resources


class RestoreGradedCells(NbGraderPreprocessor):
    """Give a submission each graded cell once, with the role that the gradebook has for it.

    nbgrader 0.9 stops with a KeyError at a copied cell, and at a missing cell whose neighbour is missing too. It gives
    full marks to a check that a tag keeps from running.
    """

    def preprocess(self, notebook: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        submission = resources["nbgrader"]
        if submission.get("cells_restored"):  # nbgrader may read a configuration twice, and so list this step twice
            return notebook, resources
        submission["cells_restored"] = True
        originals = _original_cells(submission)
        copies = defaultdict(list)
        for cell in notebook.cells:
            metadata = cell.metadata.pop("nbgrader", None)
            name = str(metadata.get("grade_id")) if isinstance(metadata, dict) else None
            if name in originals:
                copies[name].append(cell)

        kept = {name: _keep_one(notebook, cells, originals[name]) for name, cells in copies.items()}
        following = None
        for name, original in reversed(originals.items()):
            if name not in kept and (is_grade(original) or original.metadata.nbgrader.task):
                notebook.cells.insert(_place_for(original, notebook, following), original)
                kept[name] = original
            following = kept.get(name, following)

        is_wrong_file = bool(originals) and not copies
        self._report(submission, is_wrong_file)
        if is_wrong_file:
            notebook.cells.insert(0, new_markdown_cell(_WRONG_FILE_NOTE))
        if notebook.nbformat_minor < 5:  # the new cells have ids, which older formats forbid
            for cell in notebook.cells:
                cell.pop("id", None)
        return notebook, resources

    def _report(self, submission: Resources, is_wrong_file: bool) -> None:
        """Name the student in the log, and in a list that outlasts it. nbgrader runs this in the course's folder."""
        line = f"{submission['student']}: {submission['assignment']}/{submission['notebook']}.ipynb"
        path = Path(WRONG_FILES)
        lines = set(path.read_text(encoding="utf-8").splitlines() if path.exists() else ()) - {line}
        if is_wrong_file:
            lines.add(line)
            self.log.error(
                "Student '%s' handed in the wrong file: their %s.ipynb is not the homework, and may be the lesson from "
                "`infocredit lab`, which shows the solutions. It is marked on the answers that it has. See %s.",
                *(submission["student"], submission["notebook"], path.resolve()),
            )
        if lines:
            path.write_text("".join(f"{each}\n" for each in sorted(lines)), encoding="utf-8")
        else:
            path.unlink(missing_ok=True)


class JudgeChecksByVerdict(NbGraderPreprocessor):
    """Let a check earn its points if, and only if, it ran and raised nothing. nbgrader would fail it for any stderr."""

    def preprocess_cell(self, cell: NotebookNode, resources: Resources, index: int) -> tuple[NotebookNode, Resources]:
        if cell.cell_type == "code" and is_grade(cell) and _CHECK_CALL.search(cell.source):
            for output in cell.outputs:
                if output.output_type == "stream":
                    output.name = "stdout"
            if cell.execution_count is None:
                fault = "This check did not run."
                cell.outputs.append(new_output("error", ename="AssertionError", evalue=fault, traceback=[fault]))
        return cell, resources


def _original_cells(submission: Resources) -> dict[str, NotebookNode]:
    """The cells that the gradebook holds for this notebook, by grade id and in order."""
    cells = {}
    with Gradebook(submission["db_url"]) as gradebook:
        stored = gradebook.find_notebook(submission["notebook"], submission["assignment"])
        graded, answers, tasks = (
            {cell.name: cell for cell in kind}
            for kind in (stored.grade_cells, stored.solution_cells, stored.task_cells)
        )
        for source in stored.source_cells:
            name = source.name
            role = {
                "grade": name in graded,
                "solution": name in answers,
                "task": name in tasks,
                "locked": source.locked,
            }
            if worth := graded.get(name) or tasks.get(name):
                role["points"] = worth.max_score
            new_cell = new_code_cell if source.cell_type == "code" else new_markdown_cell
            cells[name] = new_cell(
                source.source, metadata={"nbgrader": {"schema_version": 3, "grade_id": name, **role}}
            )
    return cells


def _keep_one(notebook: NotebookNode, copies: list[NotebookNode], original: NotebookNode) -> NotebookNode:
    """Let the last copy stand for the original. The others stay, as ordinary cells."""
    if original.metadata.nbgrader.solution:
        untouched = [cell for cell in copies if cell.source.strip() == original.source.strip()]
        if len(untouched) < len(copies):  # a spare copy of the starting code would undo the answer above it
            notebook.cells = [cell for cell in notebook.cells if not any(cell is each for each in untouched)]
            copies = [cell for cell in copies if cell not in untouched]
    kept = copies[-1]
    kept.metadata.nbgrader = original.metadata.nbgrader
    if "tags" in kept.metadata:
        kept.metadata.tags = [tag for tag in kept.metadata.tags if tag != "skip-execution"]
    return kept


def _place_for(missing: NotebookNode, notebook: NotebookNode, following: NotebookNode | None) -> int:
    """After the student's own call of the same check, or else before the next graded cell, or else at the end."""
    if call := _CHECK_CALL.search(missing.source):
        calls = [
            place for place, cell in enumerate(notebook.cells) if cell.cell_type == "code" and call[0] in cell.source
        ]
        if calls:
            return calls[-1] + 1
    return next((place for place, cell in enumerate(notebook.cells) if cell is following), len(notebook.cells))
