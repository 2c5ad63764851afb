"""Recompute only what a control affects: a computed method remembers which settings it read."""

import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

Method = TypeVar("Method", bound=Callable[..., Any])
MOST_RESULTS = 12  # kept for each method, one for each set of arguments


def same(a: Any, b: Any) -> bool:
    """Equality that also suits arrays, and objects that hold them."""
    if a is b:
        return True
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray) and a.dtype == b.dtype == float:
        return a.shape == b.shape and a.tobytes() == b.tobytes()  # many times faster, and NaN equals itself
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return a is not None and b is not None and np.array_equal(a, b, equal_nan=True)
    try:
        return bool(a == b)
    except ValueError:
        return False


class State:
    """A widget's values, and the results computed from them."""

    def __init__(self) -> None:
        self.lock = threading.RLock()  # JupyterLab 4.4 runs callbacks on another thread than the cells
        self.values: dict[str, Any] = {}
        self._results: dict[Any, dict[tuple[Any, ...], tuple[dict[str, Any], Any]]] = {}
        self._readers: list[dict[str, Any]] = []

    def read(self, name: str) -> Any:
        with self.lock:
            value = self.values[name]
            for reader in self._readers:
                reader[name] = value
            return value

    def result(self, method: Any, arguments: tuple[Any, ...], compute: Callable[[], Any]) -> Any:
        results = self._results.setdefault(method, {})
        inputs, result = results.pop(arguments, (None, None))
        if inputs is None or not all(same(self.values[name], value) for name, value in inputs.items()):
            inputs = {}
            self._readers.append(inputs)
            try:
                result = compute()
            finally:
                self._readers.pop()
        for name in inputs:  # whoever asked depends on the same settings
            self.read(name)
        results[arguments] = inputs, result
        if len(results) > MOST_RESULTS:
            del results[next(iter(results))]
        return result

    def forget(self) -> None:
        self._results.clear()


def locked(method: Method) -> Method:
    """Let one thread at a time into a widget."""

    @wraps(method)
    def alone(widget: Any, /, *arguments: Any, **keywords: Any) -> Any:
        with widget._state.lock:
            return method(widget, *arguments, **keywords)

    return cast(Method, alone)


def computed(method: Method) -> Method:
    """Keep a method's result until ``self.model``, or a ``self[name]`` that it read, changes.

    What it reads through other methods counts too. Arguments must be positional and hashable.
    """

    @wraps(method)
    def remembered(widget: Any, *arguments: Any) -> Any:
        return widget._state.result(method, arguments, lambda: method(widget, *arguments))

    return cast(Method, locked(remembered))
