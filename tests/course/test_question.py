"""The Question widget's page. tests/browser/test_question.py answers one."""

import pytest
from infocredit_widgets import Question

OPTIONS = [("up", "It <i>rose</i>."), ("down", "It *fell* by `x*y`, as $a*b*c < 1$.")]


def test_texts_stay_text_apart_from_maths_emphasis_and_code():
    page = Question("Which <way>?", OPTIONS, answer=1).to_html()
    assert "Which &lt;way&gt;?" in page
    assert "✗ No.</b> It &lt;i&gt;rose&lt;/i&gt;." in page
    assert "✓ Right.</b> It <em>fell</em> by <code>x*y</code>, as $a*b*c &lt; 1$." in page


def test_printing_a_question_does_not_give_it_away():
    assert repr(Question("Which way?", OPTIONS, answer=1)) == "Question('Which way?')"


def test_closing_frees_the_layout_and_style():
    question = Question("Which way?", OPTIONS, answer=0)
    question.close()
    assert [question.comm, question.layout.comm, question.style.comm] == [None] * 3


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ((None, OPTIONS, 0), "prompt"),
        (("?", OPTIONS[:1], 0), "options"),
        (("?", ["up", "no"], 0), "options"),
        (("?", [("up", ""), ("down", "why")], 0), "options"),
        (("?", OPTIONS, 2), "answer"),
        (("?", OPTIONS, "up"), "answer"),
    ],
)
def test_bad_arguments_are_named(arguments, name):
    with pytest.raises((TypeError, ValueError), match=name):
        Question(*arguments)
