"""The predict-first questions. Lesson NN keeps its own in the list `QUESTIONS` of `lesson_NN.py`.

They live here, and not in the notebooks, so that a lesson's cells do not hold the answers.
"""

import importlib
import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Option(NamedTuple):
    """What the reader chooses, and the explanation that appears once they have committed."""

    text: str
    why: str


class Right(Option):
    """The right option."""


class Wrong(Option):
    """A wrong option."""


@dataclass(frozen=True)
class MultipleChoice:
    """A question with its options in the order shown, exactly one of them `Right`."""

    id: str
    prompt: str
    options: Sequence[Option]

    def __post_init__(self) -> None:
        if sum(isinstance(option, Right) for option in self.options) != 1:
            raise ValueError(f"question {self.id!r} must have exactly one Right option")

    @property
    def answer(self) -> int:
        """The position of the right option, counting from 0."""
        return [isinstance(option, Right) for option in self.options].index(True)


def lessons() -> list[str]:
    """The two-digit numbers of the lessons that have questions."""
    return sorted(module.name.removeprefix("lesson_") for module in pkgutil.iter_modules(__path__))


def questions_of(lesson: str) -> list[MultipleChoice]:
    """The questions of the lesson with this two-digit number."""
    if lesson not in lessons():
        raise ValueError(f"lesson {lesson!r} has no questions; those that have are {', '.join(lessons())}")
    return list(importlib.import_module(f"{__name__}.lesson_{lesson}").QUESTIONS)


def find(question: str) -> MultipleChoice:
    """The question with this id."""
    if not isinstance(question, str):
        raise TypeError(f"question must be an id such as '01.lowest', got {question!r}")
    known = {candidate.id: candidate for candidate in questions_of(question.partition(".")[0])}
    if question not in known:
        raise ValueError(f"question must be one of {', '.join(known)}, got {question!r}")
    return known[question]
