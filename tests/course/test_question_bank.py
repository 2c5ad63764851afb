"""The course's questions: each is asked once, and none can be answered without thinking."""

import re
from statistics import mean

import pytest
from infocredit_widgets import ask
from lesson_support import LESSONS, read

from infocredit.course.cells import tags
from infocredit.course.questions import MultipleChoice, Right, Wrong, lessons, questions_of

BANK = [question for lesson in lessons() for question in questions_of(lesson)]
REASON = re.compile(r"[:;]\s|\b(because|since|so there|so the)\b|, (as|who|which|whose|to|like|in line)\b")


def extreme(pick, texts):
    length = pick(map(len, texts))
    return [text for text in texts if len(text) == length]


def without_reason(texts):
    return [text for text in texts if not REASON.search(re.sub(r"\$[^$]+\$", "x", text))] or texts


# A rule gives the options among which it then guesses.
BLIND_RULES = {
    **{
        f"position {position + 1}": lambda texts, position=position: texts[position : position + 1] or texts
        for position in range(max(len(question.options) for question in BANK))
    },
    "the last": lambda texts: texts[-1:],
    "the shortest": lambda texts: extreme(min, texts),
    "the longest": lambda texts: extreme(max, texts),
    "neither shortest nor longest": lambda texts: (
        [text for text in texts if text not in extreme(min, texts) + extreme(max, texts)] or texts
    ),
    "no reason": without_reason,
    "the shortest with no reason": lambda texts: extreme(min, without_reason(texts)),
    "the longest with no reason": lambda texts: extreme(max, without_reason(texts)),
}


def score(rule, questions):
    def chance(question):
        chosen = BLIND_RULES[rule]([option.text for option in question.options])
        return chosen.count(question.options[question.answer].text) / len(chosen)

    return mean(map(chance, questions))


@pytest.mark.parametrize("rule", BLIND_RULES)
def test_no_blind_rule_does_well(rule):
    by_lesson = {lesson: round(score(rule, questions_of(lesson)), 2) for lesson in lessons()}
    assert score(rule, BANK) <= 0.45, by_lesson


def test_blind_rules_share_ties():
    question = MultipleChoice("00.x", "?", [Right("upward", "."), Wrong("lower.", "."), Wrong("no: x", ".")])
    expected = {"position 1": 1, "the shortest": 0, "the longest": 0.5, "the shortest with no reason": 0.5}
    assert {rule: score(rule, [question]) for rule in expected} == expected


@pytest.mark.parametrize("name", LESSONS)
def test_lesson_asks_each_of_its_questions_once(name):
    asked = [cell.source for cell in read(name).cells if "question" in tags(cell)]
    assert sorted(asked) == sorted(f'ask("{question.id}")' for question in questions_of(name[:2]))
    assert len(set(asked)) == len(asked)
    for question in questions_of(name[:2]):
        widget = ask(question.id)
        assert isinstance(widget.options[widget.answer], Right)
        widget.close()


@pytest.mark.parametrize(("question", "message"), [("01.nothing", "one of 01."), ("99.x", "'99'"), (1, "an id")])
def test_unknown_question_is_named(question, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ask(question)


def test_question_needs_one_right_option():
    with pytest.raises(ValueError, match="exactly one"):
        MultipleChoice("00.x", "?", [Wrong("a", "."), Wrong("b", ".")])
