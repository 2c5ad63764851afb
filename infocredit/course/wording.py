"""A student's inputs, results and errors, put into words."""

import traceback
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_QUAD = "`quad` returns a pair, the integral and an estimate of its error: take the first, with `quad(...)[0]`."


def failure(error: BaseException, parameters: Sequence[str]) -> str:
    """What went wrong in a call of the student's function, and at which of its lines."""
    steps = traceback.walk_tb(error.__traceback__)
    theirs = [step for step in steps if not str(step[0].f_globals.get("__name__")).startswith("infocredit.course")]
    raised = f"`{type(error).__name__}: {str(error)[:300]}`"
    if not theirs:
        return f"your function could not be called ({raised}). It should take `({', '.join(parameters)})`."
    theirs = [step for step in theirs if step[0].f_code.co_filename == theirs[0][0].f_code.co_filename]
    line = traceback.StackSummary.extract(theirs)[-1].line
    sentence = f"your function raised {raised}" + (f" at the line `{line}`." if line else ".")
    calls_quad = any("quad" in name for frame, _ in theirs for name in frame.f_code.co_names)
    met_a_pair = any(word in str(error) for word in ("tuple", "sequence"))
    return f"{sentence} {_QUAD}" if calls_quad and met_a_pair else sentence


def unusable(result: object, right: object) -> str | None:
    """Why a student's result cannot be compared with the right one, if it cannot."""
    if result is None:
        return "your function returned nothing. Does it end with `return`?"
    expected = np.asarray(right)
    wanted = f"it should return {_shape(expected)}." + (f" {_QUAD}" if _is_quads_pair(result, expected) else "")
    given = _as_array(result)
    if given.dtype.kind not in "biuf":
        return f"your function returned {describe(result)}; {wanted}"
    if given.shape != expected.shape and not given.size == expected.size == 1:
        return f"your function returned {_shape(given)}; {wanted}"
    if (np.isnan(given) & ~np.isnan(expected.astype(float))).any():
        return "your function returned NaN. Look for 0/0, or the logarithm or square root of a negative number."
    return None


def _as_array(result: object) -> NDArray[Any]:
    try:
        return np.asarray(result)
    except (TypeError, ValueError):
        return np.asarray(None)


def _is_quads_pair(result: object, expected: NDArray[Any]) -> bool:
    """Whether each number comes with a second, far smaller one, as from `quad` or `quad_vec`."""
    given = _as_array(result)
    if given.shape == (*expected.shape, 2):
        values, errors = given[..., 0], given[..., 1]
    elif isinstance(result, tuple) and len(result) == 2:
        values, errors = map(_as_array, result)
    else:
        return False
    if values.dtype.kind != "f" or errors.dtype.kind != "f" or values.shape != expected.shape:
        return False
    return bool(np.abs(errors).max(initial=0) <= 1e-3 * np.abs(values).max(initial=0) + 1e-7)


def _shape(numbers: NDArray[Any]) -> str:
    if numbers.ndim == 0:
        return "one True or False" if numbers.dtype == bool else "one number"
    kind = "a boolean array" if numbers.dtype == bool else "an array"
    return f"{kind} of length {numbers.size}" if numbers.ndim == 1 else f"{kind} of shape {numbers.shape}"


def told_apart(given: Any, right: Any) -> list[str]:
    """Two values as text, with as many digits as it takes to see that they differ. A bool stays True or False."""
    digits = next((n for n in range(7, 17) if f"{float(given):.{n}g}" != f"{float(right):.{n}g}"), 17)
    return [str(value) if np.asarray(value).dtype == bool else f"{float(value):.{digits}g}" for value in (given, right)]


def describe(value: object) -> str:
    """A value with its type."""
    return f"`{brief(value)}` (of type `{type(value).__name__}`)"


def brief(value: Any) -> str:
    """An input as a student would recognise it, short enough for a sentence."""
    if isinstance(value, np.ndarray | np.generic):
        if value.ndim > 1:
            return f"<array of shape {value.shape}>"
        value = value.tolist()
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, list | tuple):
        shown = [*map(brief, value[:3]), "…", brief(value[-1])] if len(value) > 6 else map(brief, value)
        return f"[{', '.join(shown)}]"
    if hasattr(value, "dist") and hasattr(value, "kwds"):  # a frozen scipy law has no readable repr
        arguments = [*map(brief, value.args), *(f"{name}={brief(item)}" for name, item in value.kwds.items())]
        return f"{value.dist.name}({', '.join(arguments)})"
    text = getattr(value, "__name__", None) or repr(value)
    return text if len(text) <= 120 else f"<{type(value).__name__}>"
