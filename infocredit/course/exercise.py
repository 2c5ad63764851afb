"""An exercise, and how an answer to it is judged."""

import copy
import inspect
import traceback
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Answer = Callable[..., Any]
Case = tuple[Any, ...]
Numbers = NDArray[np.float64]
Status = Literal["right", "wrong", "unattempted"]


@dataclass(frozen=True)
class Curve:
    """How to draw an answer that is an array. `x` takes the exercise's arguments and gives the abscissae."""

    x: Callable[..., ArrayLike]
    x_label: str
    y_label: str


@dataclass(frozen=True)
class Trial:
    """One call of a student's function, beside the right result."""

    case: Case
    given: Numbers
    expected: Numbers


@dataclass(frozen=True)
class Verdict:
    """What a check has to say. `trial` is the call worth drawing, if there is one."""

    status: Status
    message: str
    trial: Trial | None = None


class _Unusable(Exception):
    """A call gave nothing that can be compared with the right result."""

    def __init__(self, message: str, status: Status = "wrong") -> None:
        self.verdict = Verdict(status, message)


@dataclass(frozen=True, kw_only=True)
class Exercise:
    """A function for the student to write, and all that is needed to judge it.

    Attributes
    ----------
    id : the lesson's number, a dot and a name, as in ``"01.spread"``. Saved notebooks hold it, so it never changes.
    reference : a right answer. It returns a number, a bool, or an array or tuple of them.
    cases, hidden : tuples of positional arguments, for the visible check and for homework's hidden test.
    mistakes : from the message that names a misconception to a function that suffers from it.
    starter : for a stub that already runs (find the bug), a function that gives the same numbers.
    points : its worth as homework.
    curve : set it to draw the student's result over the right one.
    rtol, atol : a result is right within ``atol + rtol * abs(expected)``.
    """

    id: str
    reference: Answer
    cases: Sequence[Case]
    hidden: Sequence[Case]
    mistakes: Mapping[str, Answer] = field(default_factory=dict)
    starter: Answer | None = None
    points: int = 1
    curve: Curve | None = None
    rtol: float = 1e-6
    atol: float = 1e-9

    def judge(self, answer: object, hidden: bool = False) -> Verdict:
        """Try `answer` on every visible case, or on every hidden one. A fault in it never raises."""
        if not callable(answer):
            return Verdict(
                "wrong",
                f"The check needs your function itself, but was given {_describe(answer)}. "
                "Pass the function's name, with no brackets after it.",
            )
        try:
            trials = [self._try(answer, case) for case in (self.hidden if hidden else self.cases)]
        except _Unusable as fault:
            return fault.verdict
        failed = next((trial for trial in trials if not self._close(trial.given, trial.expected).all()), None)
        if failed is None:
            return Verdict("right", f"Your function passed on {len(trials)} sets of inputs.", trials[0])
        if self.starter is not None and self._explains(self.starter, trials):
            return Verdict("unattempted", "The function still gives what it gave before you started. Edit it above.")
        causes = (message for message, mistake in self.mistakes.items() if self._explains(mistake, trials))
        return Verdict("wrong", f"{next(causes, '')} {self._difference(failed)}".strip(), failed)

    def _try(self, answer: Answer, case: Case) -> Trial:
        expected = _evaluate(self.reference, case)
        arguments = _fresh(case)
        called = f"With {self._inputs(case)},"
        try:
            with warnings.catch_warnings(action="ignore"):
                result = answer(*arguments)
        except NotImplementedError:
            result = ...
        except (Exception, SystemExit) as error:
            raise _Unusable(f"{called} {self._failure(error)}") from None
        if result is ...:
            raise _Unusable("Write your answer in the cell above, run it, then run this check again.", "unattempted")
        for name, before, after in zip(self._names, case, arguments, strict=False):
            if isinstance(before, np.ndarray | list) and not _unchanged(before, after):
                raise _Unusable(
                    f"Your function changed its input `{name}`, which would corrupt the caller's data. "
                    "Work on a copy: `x = x - 1` makes one, while `x -= 1` and `x[0] = 1` do not."
                )
        return Trial(case, _comparable(result, expected, called), expected)

    def _failure(self, error: BaseException) -> str:
        # The first frame is `_try`; the second, if the call got that far, is the student's function.
        frames = traceback.extract_tb(error.__traceback__)[1:]
        raised = f"`{type(error).__name__}: {str(error)[:300]}`"
        if not frames:
            return f"your function could not be called ({raised}). It should take `({', '.join(self._names)})`."
        line = [frame for frame in frames if frame.filename == frames[0].filename][-1].line
        return f"your function raised {raised}" + (f" at the line `{line}`." if line else ".")

    def _close(self, given: Numbers, expected: Numbers) -> NDArray[np.bool_]:
        return np.isclose(given, expected, rtol=self.rtol, atol=self.atol, equal_nan=True)

    def _explains(self, mistake: Answer, trials: Sequence[Trial]) -> bool:
        results = ((trial.given, _evaluate(mistake, trial.case)) for trial in trials)
        return all(given.shape == wrong.shape and self._close(given, wrong).all() for given, wrong in results)

    def _difference(self, trial: Trial) -> str:
        first = tuple(np.argwhere(~self._close(trial.given, trial.expected))[0])
        where = f" at index {', '.join(map(str, first))}" if first else ""
        return (
            f"With {self._inputs(trial.case)}, your function gives {trial.given[first]:.7g}{where}, "
            f"where {trial.expected[first]:.7g} is right."
        )

    @property
    def _names(self) -> list[str]:
        return list(inspect.signature(self.reference).parameters)

    def _inputs(self, case: Case) -> str:
        return "`" + ", ".join(f"{name}={_brief(value)}" for name, value in zip(self._names, case, strict=False)) + "`"


def _fresh(case: Case) -> Case:
    """Copy what a call could alter, so that every function meets the same inputs."""
    mutable = np.ndarray | list | dict | np.random.Generator
    return tuple(copy.deepcopy(value) if isinstance(value, mutable) else value for value in case)


def _unchanged(before: Any, after: Any) -> bool:
    if isinstance(before, list):
        return len(before) == len(after) and all(map(_unchanged, before, after))
    if isinstance(before, np.ndarray | float | int):
        return np.array_equal(before, after, equal_nan=np.asarray(before).dtype.kind == "f")
    return True


def _evaluate(function: Answer, case: Case) -> Numbers:
    with np.errstate(all="ignore"):
        return np.asarray(function(*_fresh(case)), dtype=float)


def _comparable(result: object, expected: Numbers, called: str) -> Numbers:
    """Turn a student's result into numbers shaped like `expected`, or say why that cannot be done."""
    if result is None:
        raise _Unusable(f"{called} your function returned nothing. Does it end with `return`?")
    try:
        given = np.asarray(result)
    except (TypeError, ValueError):
        given = np.asarray(None)
    if given.dtype.kind not in "biuf":
        raise _Unusable(f"{called} your function returned {_describe(result)}; it should return {_shape(expected)}.")
    if given.size == expected.size == 1:
        given = given.reshape(expected.shape)
    if given.shape != expected.shape:
        raise _Unusable(f"{called} your function returned {_shape(given)}; it should return {_shape(expected)}.")
    if (np.isnan(given) & ~np.isnan(expected)).any():
        raise _Unusable(
            f"{called} your function returned NaN. Look for 0/0, or the logarithm or square root of a negative number."
        )
    return given.astype(float)


def _shape(numbers: NDArray[Any]) -> str:
    if numbers.ndim == 0:
        return "one number"
    return f"an array of length {numbers.size}" if numbers.ndim == 1 else f"an array of shape {numbers.shape}"


def _describe(value: object) -> str:
    return f"`{_brief(value)}` (of type `{type(value).__name__}`)"


def _brief(value: Any) -> str:
    """An input as a student would recognise it, short enough for a sentence."""
    if isinstance(value, np.ndarray | np.generic):
        if value.ndim > 1:
            return f"<array of shape {value.shape}>"
        value = value.tolist()
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, list | tuple):
        shown = [*map(_brief, value[:3]), "…", _brief(value[-1])] if len(value) > 6 else map(_brief, value)
        return f"[{', '.join(shown)}]"
    if hasattr(value, "dist") and hasattr(value, "kwds"):  # a frozen scipy law has no readable repr
        arguments = [*map(_brief, value.args), *(f"{name}={_brief(item)}" for name, item in value.kwds.items())]
        return f"{value.dist.name}({', '.join(arguments)})"
    text = getattr(value, "__name__", None) or repr(value)
    return text if len(text) <= 120 else f"<{type(value).__name__}>"
