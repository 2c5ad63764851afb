"""Answering a Question from the keyboard, on a phone's width."""

import pytest

QUESTION = r"""
from infocredit_widgets import Question

options = [
    ("the first", "Because."),
    (r"an intensity $\lambda_t > 0$, and enough words after it that the option has to wrap", "It is $a < b$."),
    ("the third", "Because not."),
]
display(Question("Which?", options, answer=1), Question("And now?", options, answer=0))
"""


@pytest.mark.parametrize(("front_end", "width"), [("in_voila", 390), ("in_lab", 1366)])
@pytest.mark.slow
def test_reasons_appear_only_after_committing(front_end, width, request, browser):
    view = request.getfixturevalue(front_end)(QUESTION, width=width, dark=True)
    assert view.errors() == []
    question, other = view.root.locator(".ic-question").nth(0), view.root.locator(".ic-question").nth(1)
    other.locator("label mjx-container").wait_for()
    assert not question.locator("summary").is_visible()

    question.locator("input").first.press("Space")
    view.page.keyboard.press("ArrowDown")
    assert "Because" not in question.inner_text()
    question.locator("summary").press("Enter")

    text = question.inner_text()
    assert all(part in text for part in ["No. Because.", "Right. It is", "No. Because not.", "Well predicted"])
    assert "(your answer)" in question.locator(".ic-right").inner_text()
    assert question.locator("input:visible").count() == 0
    assert other.locator(":checked, .ic-why:visible").count() == 0
    assert (view.raw_latex(), view.overflow()) == ([], 0)
    assert question.evaluate("form => form.scrollWidth <= form.clientWidth")

    other.locator("input").last.check()
    other.locator("summary").click()
    assert "Not this time" in other.inner_text()
