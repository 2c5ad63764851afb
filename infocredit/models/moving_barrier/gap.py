"""The gap between assets and barrier, in units of its own volatility, and the trend that it moves against."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from infocredit._user_functions import apply_to_each
from infocredit._validation import MAX_YEARS, Floats
from infocredit.numerics.quadrature import unit_gauss

#: A piece of trend is nearly straight if it strays from its chord by less than this many standard deviations.
_NEARLY_STRAIGHT = 0.003
_PROBES = (np.arange(31) + 0.618) / 31.3  # shares of a piece, off any round period
_MOST_PIECES = 1024  # in a year
LARGEST = 1e12  # any amount, in units of the volatility


@dataclass(frozen=True)
class Gap:
    """Z/σ, where Z = V − D and σ² = σ_V² + σ_D², so that its Brownian part is a standard one.

    It remembers where a curved trend needs knots, so it serves one question: the function may change before the next.
    """

    volatility: float
    #: σ_D²/σ²: the share of the variance that a report of the assets leaves unknown.
    hidden_share: float
    #: The drift of the assets, in units of σ.
    asset_drift: float
    trend: float | Callable[[Any], Any]
    _knots_by_year: dict[int, Floats] = field(default_factory=dict)

    @property
    def straight_drift(self) -> float | None:
        """The gap's drift, if the trend is a straight line."""
        return None if callable(self.trend) else self.asset_drift - self.trend / self.volatility

    def trend_at(self, dates: Floats) -> Floats:
        """g(t)/σ."""
        if not callable(self.trend):
            return self.trend / self.volatility * dates
        return np.clip(apply_to_each("trend", self.trend, dates) / self.volatility, -LARGEST, LARGEST)

    def trend_between(self, starts: Floats, ends: Floats) -> Floats:
        """(g(end) − g(start))/σ."""
        return self.trend_at(ends) - self.trend_at(starts) if callable(self.trend) else self.trend_at(ends - starts)

    def asset_moves(self, values: Floats) -> Floats:
        """ΔV/σ, from each of the assets' `values` to the next."""
        return np.clip(np.diff(values) / self.volatility, -LARGEST, LARGEST)

    def knots(self, start: float, end: float) -> Floats:
        """The dates after `start`, up to one beyond `end`, that cut the trend into nearly straight pieces.

        They are found year by year, and so depend on the trend alone and not on the question asked.
        """
        if not callable(self.trend):
            return np.array([3 * MAX_YEARS])
        dates = np.concatenate([self._knots_of(year) for year in range(int(start), int(end + 1e-9) + 1)])
        return dates[dates > start + 1e-10]

    def pieces(self, start: float, end: float) -> Floats:
        """`start`, the knots between, and `end`."""
        knots = self.knots(start, end)
        return np.concatenate([[start], knots[knots < end - 1e-10], [end]])

    def steps(self, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
        """The gap's mean change over nearly straight pieces, and the trend's bulge on each.

        The bulge is the height of the parabola that has the same area above the chord.
        """
        nodes, weights = unit_gauss(3)
        rise, above_chord = self._above_chord(starts, ends, nodes)
        limit = 10 * _NEARLY_STRAIGHT * np.sqrt(ends - starts)
        bulge = np.clip(1.5 * (above_chord * weights).sum(axis=1), -limit, limit)
        return self.asset_drift * (ends - starts) - rise, bulge

    def is_nearly_straight(self, starts: Floats, ends: Floats) -> np.ndarray:
        """Whether each piece is close enough to its chord."""
        rise, above_chord = self._above_chord(starts, ends, _PROBES)
        return np.abs(above_chord).max(axis=1) <= _NEARLY_STRAIGHT * np.sqrt(ends - starts) + 1e-9 * np.abs(rise)

    def _above_chord(self, starts: Floats, ends: Floats, shares: Floats) -> tuple[Floats, Floats]:
        trend = self.trend_at(np.column_stack([starts, ends, starts[:, None] + (ends - starts)[:, None] * shares]))
        rise = trend[:, 1] - trend[:, 0]
        return rise, trend[:, 2:] - trend[:, :1] - rise[:, None] * shares

    def _knots_of(self, year: int) -> Floats:
        if year not in self._knots_by_year:
            edges = np.array([year, year + 1.0])
            for _ in range(24):
                rough = ~self.is_nearly_straight(edges[:-1], edges[1:])
                if not rough.any() or edges.size + rough.sum() > _MOST_PIECES + 1:
                    break
                edges = np.union1d(edges, (edges[:-1] + edges[1:])[rough] / 2)
            self._knots_by_year[year] = edges[1:]
        return self._knots_by_year[year]
