"""What a lesson gives to a reader who cannot see its figures."""

import re

import pytest
from lesson_support import LESSONS, read

from infocredit.course.cells import LAB_ONLY, tags


@pytest.mark.parametrize("name", LESSONS)
def test_lesson_says_at_its_top_what_to_do_about_missing_figures(name):
    note = read(name).cells[1]
    assert {LAB_ONLY, "lab-help"} <= set(tags(note))
    assert "model not found" in note.source and "Run All Cells" in note.source


@pytest.mark.parametrize("name", LESSONS)
def test_matplotlib_figures_have_alternative_text(name):
    cells = [cell for cell in read(name).cells if cell.cell_type == "code"]
    drawing = [cell for cell in cells if re.search(r"\bplt\.\w+\(", cell.source)]
    assert [cell.id for cell in drawing if len(cell.metadata.get("alt", "").split()) < 8] == []
