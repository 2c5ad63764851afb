"""The exercises. Lesson NN keeps its own in the list `EXERCISES` of `lesson_NN.py`, imported when first needed."""

import importlib
import pkgutil

from infocredit.course.exercise import Exercise


def exercises_of(lesson: str, retired: bool = False) -> list[Exercise]:
    """The exercises that the lesson with this two-digit number shows, in order; with `retired`, those too."""
    lessons = sorted(module.name.removeprefix("lesson_") for module in pkgutil.iter_modules(__path__))
    if lesson not in lessons:
        raise ValueError(f"lesson {lesson!r} has no exercises; those that have are {', '.join(lessons)}")
    listed = importlib.import_module(f"{__name__}.lesson_{lesson}").EXERCISES
    return [exercise for exercise in listed if retired or not exercise.retired]


def find(exercise: str) -> Exercise:
    """The exercise with this id."""
    if not isinstance(exercise, str):
        raise TypeError(f"exercise must be an id such as '01.spread', got {exercise!r}")
    known = {candidate.id: candidate for candidate in exercises_of(exercise.partition(".")[0], retired=True)}
    if exercise not in known:
        raise ValueError(f"exercise must be one of {', '.join(known)}, got {exercise!r}")
    return known[exercise]
