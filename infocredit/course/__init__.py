"""The course's machinery. Lessons use one name from here: `check`."""

from infocredit.course.checking import check

__all__ = ["check"]
