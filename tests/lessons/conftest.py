import pytest
from lesson_support import read

from infocredit.course.questions import lessons, questions_of


def _text(number):
    texts = [cell.source for cell in read(number).cells]
    for question in questions_of(number) if number in lessons() else ():
        texts += [question.prompt, *(text for option in question.options for text in option)]
    return " ".join(" ".join(texts).split())


@pytest.fixture(scope="session")
def prose():
    """From a lesson's number to its text, code and questions, with line breaks as spaces."""
    return _text


def pytest_terminal_summary(terminalreporter):
    reports = terminalreporter.stats.get("passed", [])
    lines = sorted(value for report in reports for name, value in report.user_properties if name == "lesson_time")
    if lines:
        terminalreporter.section("Run All on an untouched lesson, kernel start included (the aim is under 20 s)")
        terminalreporter.line("\n".join(lines))
