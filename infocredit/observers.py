"""Who sees what. Every observer knows the starting value and sees default when it happens.

A model never asks what class an observer has. It matches her `information`, and asks on which dates she learns, which
value was seen last, and whether the present and the barrier are in sight.
"""

from __future__ import annotations

import inspect
import math
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from infocredit._immutable import Immutable
from infocredit._validation import (
    DATE_TOLERANCE,
    MAX_REPORTS,
    MAX_YEARS,
    Floats,
    floats,
    numbers,
    sequence,
    whole_number,
)
from infocredit.information import ExactReports, Information, NoisyReports, Schedule, Sign, WholePath
from infocredit.numerics.dates import count_until, latest_index

_HORIZONS_TRIED = 32  # on which a subclass's own `report_dates` must agree with itself


class News(Enum):
    """The values of `news_kind`: which kind of `information` an observer has."""

    #: The whole path, `path_lag` years late.
    PATH = auto()
    #: The exact value on some dates.
    REPORTS = auto()
    #: The value on some dates, with an error.
    NOISY_REPORTS = auto()
    #: Whether the value is above or below its start, all the time.
    SIGN = auto()
    #: A label on some dates.
    SIGNAL = auto()


@dataclass(frozen=True, repr=False)
class Observer(Immutable):
    """A filtration: what is known at each date."""

    #: The kind of information; None for one that only a model of your own understands.
    news_kind: ClassVar[News | None] = None
    #: Whether a barrier that is hidden from the market is in sight.
    sees_barrier: ClassVar[bool] = False
    #: Answers that follow from the arguments and from each other. A subclass that changed one would contradict itself.
    _FIXED: ClassVar[tuple[str, ...]] = (
        "information",
        "news_kind",
        "sees_barrier",
        "sees_present",
        "path_lag",
        "last_seen",
        "news_dates",
        "report_dates",
        "read_on",
    )

    @property
    def information(self) -> Information | None:
        """What she is told, for a model to match; None if only a model of your own understands it."""
        match self.news_kind:
            case News.PATH:
                return WholePath(self.path_lag)
            case News.REPORTS:
                return ExactReports(self._reports_seen)
            case News.SIGN:
                return Sign()
        return None

    @property
    def path_lag(self) -> float:
        """How many years late the path is seen; inf for an observer who never sees it whole."""
        return math.inf

    @property
    def sees_present(self) -> bool:
        """Whether today's value is known on every date."""
        return self.path_lag <= DATE_TOLERANCE

    def last_seen(self, times: ArrayLike) -> Floats:
        """For each of `times`, the latest date whose exact value this observer has seen by then."""
        return np.maximum(floats("times", times) - self.path_lag, 0.0)

    def news_dates(self, horizon: float) -> Floats:
        """The ascending dates, up to `horizon`, on which a report or a label arrives. A path and a sign have none."""
        return np.empty(0)

    def _reports_seen(self, horizon: float) -> Schedule:
        """The schedule that `news_dates` and `last_seen` imply."""
        read = self.news_dates(horizon)
        return Schedule(self.last_seen(read), read)

    def _for_one_timeline(self) -> Observer:
        """Herself, or a copy that keeps costly results for as long as that timeline lives."""
        return self

    def _check(self, horizon: float = 0.0) -> None:
        """Refuse a subclass whose answers, up to `horizon`, cannot be trusted to describe one filtration."""
        ours = next(base for base in type(self).__mro__ if base.__module__.startswith("infocredit."))
        if ours in (type(self), Observer):
            return
        for name in ours._FIXED:  # type: ignore[attr-defined]
            if inspect.getattr_static(self, name, None) is not inspect.getattr_static(ours, name, None):
                raise TypeError(
                    f"observer {type(self).__name__} overrides {name}, which would contradict the rest of what a "
                    f"{ours.__name__} tells a model. For a delay use Delayed(lag) or DInvestor(…, lag=…); for a "
                    "calendar of your own, subclass DInvestor and override only report_dates or read_on"
                )


@dataclass(frozen=True, repr=False)
class _PathObserver(Observer):
    news_kind = News.PATH

    @property
    def path_lag(self) -> float:
        """How many years late the path is seen."""
        return 0.0


@dataclass(frozen=True, repr=False)
class Manager(_PathObserver):
    """Sees the assets as they move and the barrier as it stands, but not the barrier's future.

    This is the full information of a structural model: a continuous path gives warning before it meets the barrier,
    so the short spread is 0. The name is from Redeker and Wunderlich, "Credit Risk with Asymmetric Information and a
    Switching Default Threshold".

    >>> firm = ic.BlackCox(value=100, drift=0.05, volatility=0.25, barrier=70)
    >>> firm.belief(ic.Manager()).intensity
    0.0
    """

    sees_barrier = True


@dataclass(frozen=True, repr=False)
class CInvestor(_PathObserver):
    """Watches the assets continuously, but does not see a hidden barrier.

    The firm's survival shows that the barrier lies below the running minimum. After Redeker and Wunderlich, "Credit
    Risk with Asymmetric Information and a Switching Default Threshold".

    >>> ic.CInvestor().last_seen([0.5, 2]).tolist()
    [0.5, 2.0]
    """


@dataclass(frozen=True, repr=False)
class Delayed(_PathObserver):
    """Sees the whole path of the assets late: on the date t, up to max(t − lag, 0).

    After Lindset, Lund and Persson, "Credit Risk and Asymmetric Information: A Simplified Approach".

    Parameters
    ----------
    lag
        The age of what is seen, in years.

    Examples
    --------
    >>> ic.Delayed(0.5).last_seen([0.25, 2]).tolist()
    [0.0, 1.5]
    """

    lag: float

    def __post_init__(self) -> None:
        self._require_number("lag", at_least=0, at_most=MAX_YEARS)

    @property
    def path_lag(self) -> float:
        """How many years late the path is seen: the `lag`."""
        return self.lag


@dataclass(frozen=True, repr=False)
class DInvestor(Observer):
    """Sees the assets in reports only. The report of the date d gives that day's value, and is read at d + lag.

    After Redeker and Wunderlich, "Credit Risk with Asymmetric Information and a Switching Default Threshold", whose
    reports are read at once. A subclass may override `report_dates` and `read_on`.

    Parameters
    ----------
    dates
        The report dates, in any order.
    every
        The years between reports, in place of `dates`.
    lag
        The years until a report is read: one number, or one for each of `dates`. A report may overtake an older one.

    Examples
    --------
    >>> reader = ic.DInvestor(every=0.25, lag=0.1)
    >>> reader.report_dates(1).tolist()
    [0.25, 0.5, 0.75, 1.0]
    >>> reader.last_seen([0.55, 0.6]).tolist()
    [0.25, 0.5]
    """

    dates: Any = None
    every: float | None = None
    lag: Any = 0.0

    news_kind = News.REPORTS
    _FIXED = (*(name for name in Observer._FIXED if name not in ("report_dates", "read_on")), "schedule")

    def __post_init__(self) -> None:
        if (self.dates is None) == (self.every is None):
            raise TypeError(f"DInvestor takes either dates or every, got {'neither' if self.dates is None else 'both'}")
        lags = numbers("lag", self.lag, at_least=0, at_most=MAX_YEARS)
        if self.dates is None:
            self._require_number("every", above=0)
            if lags.ndim:
                raise ValueError("lag must be one number with every; give dates to have a lag for each")
        else:
            dates = _report_dates(self.dates)
            if lags.ndim:
                if lags.shape != dates.shape:
                    raise ValueError(
                        f"lag must be one number, or a flat list with one for each of the {dates.size} dates, "
                        f"got {' by '.join(map(str, lags.shape))}"
                    )
                order = np.lexsort((lags, dates))  # a date that is given twice is known from its first reading
                lags = lags[order][np.unique(dates[order], return_index=True)[1]]
            self._set("dates", tuple(np.unique(dates).tolist()))
        self._set("lag", tuple(lags.tolist()) if lags.ndim else float(lags))

    @property
    def information(self) -> ExactReports:
        """Her `schedule` of reports."""
        return ExactReports(self.schedule)

    def report_dates(self, horizon: float) -> Floats:
        """The report dates after 0 and up to `horizon`, whether or not they have been read by then."""
        horizon = max(float(floats("horizon", horizon)), 0.0)
        if self.every is None:
            return _until(np.array(self.dates), horizon)
        if (count := horizon / self.every) > MAX_REPORTS + 1:
            many = f"{count:,.0f}" if count < 1e15 else "too many"
            raise ValueError(
                f"every={self.every:g} gives {many} reports in {horizon:g} years; the limit is {MAX_REPORTS:,}"
            )
        return _until(self.every * np.arange(1.0, math.floor(count) + 2), horizon)

    def read_on(self, dates: ArrayLike) -> Floats:
        """The date on which the report of each of `dates` is read."""
        given = floats("dates", dates)
        if not isinstance(self.lag, tuple):
            return given + self.lag
        index = latest_index(self.dates, given)
        unlisted = given[count_until(self.dates, given) == count_until(self.dates, given - 2 * DATE_TOLERANCE)]
        if unlisted.size:
            raise ValueError(f"lag has an entry for each of dates, and so none for a report at {unlisted[0]:g}")
        return given + np.array(self.lag)[index]

    def schedule(self, horizon: float) -> Schedule:
        """The reports that have been read by `horizon`: their `dates`, ascending, and when each was `read`."""
        if type(self) is DInvestor and isinstance(horizon, float):  # a subclass may answer differently each time
            return Schedule(*(part.copy() for part in _kept_schedule(self, horizon)))
        return self._schedule(horizon)

    def _schedule(self, horizon: float) -> Schedule:
        dates = self._calendar(horizon)
        read = sequence("what read_on returns", self.read_on(dates.copy()))
        if read.shape != dates.shape or (read < dates - DATE_TOLERANCE).any():
            raise ValueError(f"{type(self).__name__}.read_on must give each report a date on or after its own")
        in_time = read <= horizon + DATE_TOLERANCE
        return Schedule(dates[in_time], np.minimum(read[in_time], horizon))

    def news_dates(self, horizon: float) -> Floats:
        """The ascending dates, up to `horizon`, on which a report is read."""
        return np.unique(self.schedule(horizon).read)

    def last_seen(self, times: ArrayLike) -> Floats:
        """For each of `times`, the date of the latest report that has been read by then; 0 before the first."""
        now = floats("times", times)
        dates, read = self.schedule(now.max(initial=0.0))
        order = np.argsort(read, kind="stable")
        latest = np.maximum.accumulate(np.append(0.0, dates[order]))[count_until(read[order], now)]
        return np.where(now - latest <= DATE_TOLERANCE, now, latest)

    def _calendar(self, horizon: float) -> Floats:
        """`report_dates`, put in order if a subclass gave them."""
        dates = self.report_dates(horizon)
        if type(self).report_dates is DInvestor.report_dates:
            return dates
        return np.unique(_until(_report_dates(dates, "what report_dates returns"), horizon))

    def _check(self, horizon: float = 0.0) -> None:
        super()._check(horizon)
        if type(self) is DInvestor:
            return
        whole, read = self.schedule(horizon)
        chosen = read[:: max(1, read.size // _HORIZONS_TRIED)]
        for earlier in np.concatenate([chosen, np.linspace(0, horizon, _HORIZONS_TRIED, endpoint=False)]).tolist():
            known = read <= earlier + DATE_TOLERANCE
            part, expected = np.array(self.schedule(earlier)), np.array([whole[known], read[known]])
            if part.shape != expected.shape or np.abs(part - expected).max(initial=0.0) > 2 * DATE_TOLERANCE:
                raise ValueError(
                    f"observer {type(self).__name__}'s report_dates and read_on must not depend on the horizon, but "
                    f"the reports read by {earlier:g} differ between the horizons {earlier:g} and {horizon:g}"
                )


@dataclass(frozen=True, repr=False)
class SignOnly(Observer):
    """Sees only a sign: whether the assets are above their starting value, or whether the firm is in distress.

    All that it can go by is the age of the current excursion and the lengths of earlier ones. After Jarrow, Protter and
    Sezer, "Information Reduction via Level Crossings in a Credit Risk Model".

    >>> firm = ic.BlackCox(value=100, drift=0.05, volatility=0.25, barrier=70)
    >>> firm.belief(ic.SignOnly(), ic.Scenario([0, 1], [100, 110]), t=1).intensity  # above its start, so far from 70
    0.0
    """

    news_kind = News.SIGN


@dataclass(frozen=True, repr=False)
class Noisy(Observer):
    """Reads accounts with errors: on each of its dates, the value times exp(U), U ~ N(−noise²/2, noise²).

    After Duffie and Lando, "Term Structures of Credit Spreads with Incomplete Accounting Information".

    Parameters
    ----------
    dates
        The report dates, in any order.
    noise
        The standard deviation of a report's log error.
    reports
        The figures reported, one for each date. By default they are drawn from the scenario.
    seed
        Of the errors, where the reports are drawn.

    Examples
    --------
    >>> firm = ic.BlackCox(value=100, drift=0.05, volatility=0.25, barrier=70)
    >>> reader = ic.Noisy([1], noise=0.1, reports=[80])
    >>> firm.belief(reader, ic.Scenario([0, 1], [100, 80]), t=1).intensity > 0  # even on the day of the report
    True
    """

    dates: Any
    noise: float
    reports: Any = None
    seed: int = 0

    news_kind = News.NOISY_REPORTS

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

    @property
    def information(self) -> NoisyReports:
        """Her reports, and the size of their errors."""
        return NoisyReports(self.dates, self.noise, self.reports, self.seed)

    def news_dates(self, horizon: float) -> Floats:
        """The report dates after 0 and up to `horizon`."""
        return _until(np.array(self.dates), horizon)


def reports_read(observer: Observer, horizon: float) -> Schedule:
    """The exact reports that any observer has read by `horizon`. Only one with `ExactReports` has some."""
    match observer.information:
        case ExactReports(schedule):
            return schedule(horizon)
    return Schedule(np.empty(0), np.empty(0))


def reads_in_order(observer: Observer, horizon: float) -> bool:
    """Whether no report that was read by `horizon` has overtaken another that was."""
    return reports_read(observer, horizon).in_order


def split_at_overtaken_reports(observer: Observer, times: Floats) -> list[tuple[slice, DInvestor]]:
    """`Schedule.in_order_on`, with an investor for each schedule."""
    parts = reports_read(observer, float(times[-1])).in_order_on(times)
    return [(rows, DInvestor(dates, lag=read - dates)) for rows, (dates, read) in parts]


#: One timeline asks for the same schedule many times.
_kept_schedule = lru_cache(maxsize=32)(DInvestor._schedule)


def _until(dates: Floats, horizon: float) -> Floats:
    return np.minimum(dates[(dates > DATE_TOLERANCE) & (dates <= horizon + DATE_TOLERANCE)], horizon)


def _report_dates(given: ArrayLike, name: str = "dates") -> Floats:
    dates = sequence(name, given, at_least=0, at_most=MAX_YEARS)
    if dates.size > MAX_REPORTS:
        raise ValueError(f"{name} holds {dates.size:,} reports; the limit is {MAX_REPORTS:,}")
    return dates
