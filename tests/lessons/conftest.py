import pytest
from lesson_support import read


@pytest.fixture(scope="session")
def prose():
    """From a lesson's number to its text and code, with line breaks as spaces."""
    return lambda number: " ".join(" ".join(cell.source for cell in read(number).cells).split())


def pytest_terminal_summary(terminalreporter):
    reports = terminalreporter.stats.get("passed", [])
    lines = sorted(value for report in reports for name, value in report.user_properties if name == "lesson_time")
    if lines:
        terminalreporter.section("Run All on an untouched lesson, kernel start included (the aim is under 20 s)")
        terminalreporter.line("\n".join(lines))
