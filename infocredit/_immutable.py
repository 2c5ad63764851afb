"""The base of models, observers and copulas: frozen, validated when built, printed as code."""

import dataclasses
from functools import partial
from typing import Any, Self

import numpy as np

from infocredit._validation import number
from infocredit.laws import describe_law, is_law


def as_code(value: Any) -> str:
    """Write a value as Python, given `from infocredit import *` and `from scipy import stats`."""
    if isinstance(value, np.ndarray | np.generic):
        return repr(value.tolist())
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_code, value))}]"
    if is_law(value):
        return describe_law(value)
    if callable(value) and getattr(value, "__name__", "").isidentifier():
        return str(value.__name__)
    return repr(value)


@dataclasses.dataclass(frozen=True, repr=False)
class Immutable:
    """Subclasses are `@dataclass(frozen=True, repr=False)` and validate in `__post_init__`."""

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some arguments changed, validated like a new object."""
        return dataclasses.replace(self, **changes)

    def __repr__(self) -> str:
        arguments = (
            f"{field.name}={as_code(getattr(self, field.name))}"
            for field in dataclasses.fields(self)
            if field.default is dataclasses.MISSING or getattr(self, field.name) != field.default
        )
        return f"{type(self).__name__}({', '.join(arguments)})"

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the arguments alone, without what has been computed from them."""
        return partial(type(self), **{field.name: getattr(self, field.name) for field in dataclasses.fields(self)}), ()

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def _require_number(self, name: str, **bounds: float | None) -> None:
        self._set(name, number(name, getattr(self, name), **bounds))
