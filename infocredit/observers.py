"""Who sees what. Every observer knows the starting value and sees default when it happens."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from infocredit._immutable import Immutable
from infocredit._validation import DATE_TOLERANCE, MAX_REPORTS, MAX_YEARS, Floats, sequence, whole_number
from infocredit.numerics.dates import latest_index


@dataclass(frozen=True, repr=False)
class Observer(Immutable):
    """A filtration: what is known at each date."""

    def last_seen(self, times: ArrayLike) -> Floats:
        """For each date, the latest date whose exact value this observer has seen by then."""
        return np.zeros_like(times, dtype=float)


@dataclass(frozen=True, repr=False)
class Manager(Observer):
    """Sees the assets as they move and the barrier as it stands, but not the barrier's future."""

    def last_seen(self, times: ArrayLike) -> Floats:
        return np.asarray(times, dtype=float)


@dataclass(frozen=True, repr=False)
class CInvestor(Observer):
    """Watches the assets continuously, but does not see a hidden barrier."""

    def last_seen(self, times: ArrayLike) -> Floats:
        return np.asarray(times, dtype=float)


@dataclass(frozen=True, repr=False)
class DInvestor(Observer):
    """Sees the assets on report dates only: either the given `dates`, in any order, or `every` so many years."""

    dates: Any = None
    every: float | None = None

    def __post_init__(self) -> None:
        if (self.dates is None) == (self.every is None):
            raise TypeError(f"DInvestor takes either dates or every, got {'neither' if self.dates is None else 'both'}")
        if self.dates is None:
            self._require_number("every", above=0)
        else:
            self._set("dates", tuple(np.unique(_report_dates(self.dates)).tolist()))

    def report_dates(self, horizon: float) -> Floats:
        """The report dates after 0 and up to `horizon`."""
        if self.every is None:
            dates = np.array(self.dates)
        else:
            if horizon / self.every > MAX_REPORTS + 1:
                raise ValueError(
                    f"every={self.every:g} gives {horizon / self.every:,.0f} reports in {horizon:g} years; "
                    f"the limit is {MAX_REPORTS:,}"
                )
            dates = self.every * np.arange(1, math.floor(horizon / self.every) + 2)
        return np.minimum(dates[(dates > DATE_TOLERANCE) & (dates <= horizon + DATE_TOLERANCE)], horizon)

    def last_seen(self, times: ArrayLike) -> Floats:
        dates = np.asarray(times, dtype=float)
        reports = np.append(0.0, self.report_dates(dates.max(initial=0.0)))
        latest = reports[latest_index(reports, dates)]
        return np.where(dates - latest <= DATE_TOLERANCE, dates, latest)


@dataclass(frozen=True, repr=False)
class Delayed(Observer):
    """Sees the whole path of the assets, `lag` years late."""

    lag: float

    def __post_init__(self) -> None:
        self._require_number("lag", at_least=0, at_most=MAX_YEARS)

    def last_seen(self, times: ArrayLike) -> Floats:
        return np.maximum(np.asarray(times, dtype=float) - self.lag, 0.0)


@dataclass(frozen=True, repr=False)
class SignOnly(Observer):
    """Sees only a sign: whether the assets are above their starting value, or whether the firm is in distress."""


@dataclass(frozen=True, repr=False)
class Noisy(Observer):
    """Reads accounts with errors: on each of `dates`, the value times exp(U), U ~ N(−noise²/2, noise²).

    The `reports` are drawn from the scenario with `seed`, unless they are given, one for each date.
    """

    dates: Any
    noise: float
    reports: Any = None
    seed: int = 0

    def __post_init__(self) -> None:
        dates = _report_dates(self.dates)
        order = np.argsort(dates)
        repeated = dates[order][1:][np.diff(dates[order]) <= DATE_TOLERANCE]
        if repeated.size:
            raise ValueError(f"dates must all differ, got {repeated[0]:g} twice")
        self._set("dates", tuple(dates[order].tolist()))
        self._require_number("noise", at_least=0, at_most=10)
        self._set("seed", whole_number("seed", self.seed))
        if self.reports is not None:
            reports = sequence("reports", self.reports, above=0)
            if reports.size != dates.size:
                raise ValueError(f"reports must have one entry for each of the {dates.size} dates, got {reports.size}")
            self._set("reports", tuple(reports[order].tolist()))


def _report_dates(given: ArrayLike) -> Floats:
    dates = sequence("dates", given, at_least=0, at_most=MAX_YEARS)
    if dates.size > MAX_REPORTS:
        raise ValueError(f"dates holds {dates.size:,} reports; the limit is {MAX_REPORTS:,}")
    return dates
