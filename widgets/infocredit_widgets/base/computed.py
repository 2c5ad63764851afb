"""Recompute only what a control affects: a computed method remembers which parts of the state it read."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from operator import attrgetter, itemgetter
from typing import Any, TypeVar, cast

import numpy as np

from .selection import Selection
from .state import State

Method = TypeVar("Method", bound=Callable[..., Any])
Getter = Callable[[State], Any]
#: The latest state for which it holds, what it read, and a computed method's result.
_Result = tuple[State, dict[Getter, Any], Any]
MOST_RESULTS = 12  # kept for each method, one for each set of arguments

_setting = cache(itemgetter)
_SELECTION, _MODEL, _BASE_MODEL = attrgetter("selection"), attrgetter("model"), attrgetter("base_model")
_IDENTITY = attrgetter("identity")
_FLOAT = np.dtype(float)


def same(a: Any, b: Any) -> bool:
    """Equality that also suits arrays, and objects that hold them."""
    if a is b:
        return True
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        if type(a) is type(b) and a.dtype is b.dtype is _FLOAT:
            return a.shape == b.shape and a.tobytes() == b.tobytes()  # many times faster, and NaN equals itself
        return np.shape(a) == np.shape(b) and bool(np.all((a == b) | ((a != a) & (b != b))))
    try:
        return bool(a == b)
    except ValueError:
        return False


class Store:
    """A widget's present state, and the results computed from it."""

    def __init__(self) -> None:
        self.lock = threading.RLock()  # JupyterLab 4.4 runs callbacks on another thread than the cells
        self.state = State({})
        self._results: dict[Any, dict[tuple[Any, ...], _Result]] = {}
        self._inputs_so_far: list[dict[Getter, Any]] = []  # of each computed method that is running

    def setting(self, name: str) -> Any:
        return self._read(_setting(name))

    def selection(self) -> Selection:
        return self._read(_SELECTION)

    def base_model(self) -> Any:
        return self._read(_BASE_MODEL)

    def model(self) -> Any:
        if self.state.runs_user_code:
            self.expire_at_next_redraw()
        return self._read(_MODEL)

    def expire_at_next_redraw(self) -> object:
        """Keep what is being computed for this redraw alone, and return a key that no other redraw has."""
        return self._read(_IDENTITY)

    @contextmanager
    def trying(self, state: State) -> Iterator[None]:
        """Compute from another state, without showing it."""
        before, self.state = self.state, state
        try:
            yield
        finally:
            self.state = before

    def result(self, method: Any, arguments: tuple[Any, ...], compute: Callable[[], Any]) -> Any:
        results = self._results.setdefault(method, {})
        checked, inputs, result = results.pop(arguments, (None, {}, None))
        if checked is not self.state and (
            checked is None or not all(same(get(self.state), value) for get, value in inputs.items())
        ):
            inputs = {}
            self._inputs_so_far.append(inputs)
            try:
                result = compute()
            finally:
                self._inputs_so_far.pop()
        for outer in self._inputs_so_far:  # whoever asked depends on the same inputs
            outer |= inputs
        results[arguments] = self.state, inputs, result
        if len(results) > MOST_RESULTS:
            del results[next(iter(results))]
        return result

    def forget(self) -> None:
        self._results.clear()

    def _read(self, get: Getter) -> Any:
        with self.lock:
            value = get(self.state)
            for inputs in self._inputs_so_far:
                inputs[get] = value
            return value


def locked(method: Method) -> Method:
    """Let one thread at a time into a widget."""

    @wraps(method)
    def alone(widget: Any, /, *arguments: Any, **keywords: Any) -> Any:
        with widget._store.lock:
            return method(widget, *arguments, **keywords)

    return cast(Method, alone)


def computed(method: Method) -> Method:
    """Keep a method's result until ``self.model``, or a ``self[name]`` that it read, changes.

    What it reads through other methods counts too. Arguments must be positional and hashable. A result that comes from
    a model or an observer with a user's code in it is kept for one redraw only.
    """

    @wraps(method)
    def remembered(widget: Any, *arguments: Any) -> Any:
        return widget._store.result(method, arguments, lambda: method(widget, *arguments))

    return cast(Method, locked(remembered))
