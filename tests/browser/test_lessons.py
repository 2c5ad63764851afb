"""Every lesson, loaded once in each front end."""

from urllib.parse import urlsplit

import pytest
from browser_support import SLIDER
from lesson_support import LESSONS, NOTEBOOKS, read
from playwright.sync_api import expect

from infocredit.course.cells import exercise_cells, tags


def assert_reads_well(view):
    view.root.locator("mjx-container").first.wait_for(state="attached")
    view.settle()
    assert view.errors() == []
    assert view.raw_latex() == []
    assert view.script_errors == []


def assert_a_control_moves_a_plot(view):
    widget = view.root.locator(".ic-widget").first
    widget.scroll_into_view_if_needed()
    view.wait_for_plots()
    # Two sliders, since one of them may be a time cursor that redraws no line.
    with view.expect_redraw(widget):
        for handle in widget.locator(f"{SLIDER}:visible").all()[:2]:
            at_top = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
            handle.press("ArrowLeft" if at_top else "ArrowRight")


def assert_questions_answer(view, name):
    questions = view.root.locator(".ic-question")
    expect(questions).to_have_count(sum("question" in tags(cell) for cell in read(name).cells), timeout=60_000)
    first = questions.first
    first.locator("input").first.check()
    first.locator("summary").click()
    assert first.locator(".ic-why:visible").count() == first.locator(".ic-option").count()


def assert_links_live(view):
    """A link to a notebook names one of the course, in this page's own folder. Following it would start a kernel."""
    here = urlsplit(view.page.url)
    inside = [urlsplit(link) for link in view.links() if urlsplit(link).netloc == here.netloc]
    assert inside
    for link in inside:
        folder, _, file = link.path.rpartition("/")
        assert file.removesuffix(".ipynb") in NOTEBOOKS, link.geturl()
        assert "/voila/" not in here.path or folder == here.path.rpartition("/")[0], link.geturl()


@pytest.mark.parametrize("name", LESSONS)
def test_lesson_is_a_finished_article_in_voila(name, in_voila):
    view = in_voila(f"{name}.ipynb")
    assert_a_control_moves_a_plot(view)
    assert_questions_answer(view, name)
    assert_reads_well(view)
    assert_links_live(view)
    assert view.overflow() == 0
    text = view.root.text_content()
    assert view.root.locator(".ic-check").count() == 0
    assert "Question(" not in text
    for exercise in exercise_cells(read(name)):
        assert exercise.check.source not in text
        assert exercise.stub.source not in text


@pytest.mark.parametrize(
    "name", [LESSONS[0], *(pytest.param(name, marks=pytest.mark.deployment) for name in LESSONS[1:])]
)
def test_lesson_runs_in_jupyterlab(name, in_lab):
    view = in_lab(f"{name}.ipynb")
    assert_a_control_moves_a_plot(view)
    assert_questions_answer(view, name)
    assert_reads_well(view)
    assert_links_live(view)
    assert view.root.locator(".ic-check-unattempted").count() == len(exercise_cells(read(name)))


@pytest.mark.parametrize("front_end", ["in_voila", "in_lab"])
def test_index_leads_to_the_first_lesson(front_end, request, browser):
    view = request.getfixturevalue(front_end)("index.ipynb")
    assert_reads_well(view)
    assert_links_live(view)
    view.root.get_by_role("link", name="Start with lesson 1").click()
    view.page.locator("h1:visible", has_text="Five observers").wait_for()
