"""One history of a firm."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from infocredit._validation import DATE_TOLERANCE, MAX_YEARS, Floats, number, numbers, require_increasing, sequence
from infocredit.numerics.dates import latest_index


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Scenario:
    """One history, read as straight lines between its points.

    Parameters
    ----------
    times
        Dates in years, strictly increasing from 0.
    values
        The firm's assets (or cash) on those dates.
    barrier
        The default barrier on the same dates, or one number for all. A switching barrier is a right-continuous step.
    default_time
        The date of a default that the path does not show: at a barrier that is not given, or a sudden one.
        `simulate` sets it for any default, and to inf if there is none.

    Examples
    --------
    >>> history = ic.Scenario([0, 1, 2], [100, 80, 90], barrier=70)
    >>> float(history.value_at(0.5)), history.running_minimum().tolist()
    (90.0, [100.0, 80.0, 80.0])
    """

    times: Floats
    values: Floats
    barrier: Floats | None
    default_time: float | None

    def __init__(
        self, times: ArrayLike, values: ArrayLike, barrier: ArrayLike | None = None, default_time: float | None = None
    ) -> None:
        dates = sequence("times", times, at_most=MAX_YEARS)
        if not dates.size or dates[0] != 0:
            raise ValueError(f"times must start at 0, got {dates[0] if dates.size else 'none'}")
        require_increasing("times", dates)
        if barrier is not None and np.ndim(barrier) == 0:
            barrier = np.full(dates.size, number("barrier", barrier))
        for name, given in (("times", dates), ("values", values), ("barrier", barrier)):
            array = None if name == "barrier" and given is None else sequence(name, given)
            if array is not None:
                if array.size != dates.size:
                    raise ValueError(f"{name} must have one entry for each of the {dates.size} times, got {array.size}")
                array.flags.writeable = False
            object.__setattr__(self, name, array)
        if default_time is not None:
            never = np.ndim(default_time) == 0 and default_time == math.inf
            default_time = math.inf if never else number("default_time", default_time, at_least=0)
        object.__setattr__(self, "default_time", default_time)

    @property
    def horizon(self) -> float:
        """The last date."""
        return float(self.times[-1])

    @overload
    def value_at(self, t: float) -> float: ...
    @overload
    def value_at(self, t: Floats) -> Floats: ...
    def value_at(self, t: Any) -> Any:
        """The value on any date or dates `t` of the scenario."""
        return np.interp(self._dates("t", t), self.times, self.values)

    @overload
    def barrier_at(self, t: float) -> float: ...
    @overload
    def barrier_at(self, t: Floats) -> Floats: ...
    def barrier_at(self, t: Any) -> Any:
        """The barrier on any date or dates `t` of the scenario, read as a right-continuous step."""
        if self.barrier is None:
            raise ValueError("the scenario has no barrier: build it with Scenario(times, values, barrier=...)")
        return self.barrier[latest_index(self.times, self._dates("t", t))]

    def running_minimum(self, resets: ArrayLike = (), times: ArrayLike | None = None) -> Floats:
        """The lowest value since the latest of `resets` (or since 0), at `times`: by default the scenario's own."""
        dates = self.times if times is None else np.atleast_1d(self._dates("times", times))
        starts = np.concatenate([[0.0], sequence("resets", resets)])
        period = latest_index(starts, dates)
        lowest = np.empty(dates.shape)
        for index in np.unique(period):
            lowest[period == index] = self._minimum_since(self._date("t", starts[index]), dates[period == index])
        return lowest

    def _minimum_since(self, start: float, dates: Floats) -> Floats:
        """The lowest value from `start` to each of the `dates`, none of which is checked."""
        first = self.times.searchsorted(start, side="right")
        record = np.minimum.accumulate(np.append(np.interp(start, self.times, self.values), self.values[first:]))
        points_passed = self.times[first:].searchsorted(dates, side="right")
        return np.minimum(np.interp(dates, self.times, self.values), record[points_passed])

    def _dates(self, name: str, given: Any) -> Floats:
        return self._inside(name, numbers(name, given))

    def _inside(self, name: str, dates: Floats) -> Floats:
        """Check that dates lie in the scenario; those that rounding put just outside are moved in."""
        inside = np.minimum(np.maximum(dates, 0.0), self.horizon)
        outside = np.abs(dates - inside) > DATE_TOLERANCE
        if outside.any():
            raise ValueError(
                f"{name} must lie in the scenario, from 0 to {self.horizon:g}, got {dates[outside].flat[0]:.12g}"
            )
        return inside

    def _date(self, name: str, given: Any) -> float:
        """The same for one date. `abs` turns −0.0 into 0.0."""
        date = number(name, given)
        return abs(date) if 0 <= date <= self.horizon else float(self._dates(name, date))

    def __repr__(self) -> str:
        if self.times.size > 20:
            return f"<Scenario of {self.times.size} points to {self.horizon:g}, default_time={self.default_time}>"
        arguments = f"times={self.times.tolist()}, values={self.values.tolist()}"
        if self.barrier is not None:
            arguments += f", barrier={self.barrier.tolist()}"
        if self.default_time is not None:
            arguments += f", default_time={self.default_time}".replace("inf", "float('inf')")
        return f"Scenario({arguments})"
