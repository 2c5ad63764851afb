"""The thresholds' laws, in the form that the integrals need. A level is ln(barrier/starting value)."""

import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from infocredit._validation import Floats, Indices
from infocredit.copulas import Copula
from infocredit.laws import quantile
from infocredit.numerics.dates import latest_index
from infocredit.numerics.overflow import MAX_EXPONENT
from infocredit.numerics.piecewise import Curve, Panels, fit_panels, subdivide

#: No level lies further from 0: its exponential is still a float.
FARTHEST_LEVEL = MAX_EXPONENT
#: Probabilities below this count as 0.
NEGLIGIBLE = 1e-20
#: From this `Firm.sharpness` on, a copula has a ridge that polynomials do not follow.
SHARP = 8.0
#: A step down from a level, over which to find the slope of a density.
HAIR = 1e-7


class Resolution(NamedTuple):
    """How finely to integrate: Gauss nodes a panel, panels a normal density, its reach, and the fit of a law."""

    order: int
    pieces: int
    reach: float
    tolerance: float


FINE = Resolution(order=8, pieces=3, reach=6.5, tolerance=1e-7)
QUICK = Resolution(order=6, pieces=2, reach=4.8, tolerance=1e-4)
#: An intensity lives in the tails, so it needs more reach than a probability.
QUICK_RATES = QUICK._replace(order=7, reach=5.8)


def uninformed(ranks: Floats) -> Floats:
    """The chance of passing a threshold of which the past says nothing: the rank itself."""
    return ranks


class Threshold:
    """One threshold's law. Its cdf is held as a piecewise polynomial, which is quick however slow scipy's is."""

    def __init__(self, law: Any, value: float) -> None:
        self._law, self._value = law, value
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # scipy may be unsure of a far tail; the fit finds the rest by itself
            low, high = np.clip(np.log(np.maximum(_ends(law), 0.0) / value), -FARTHEST_LEVEL, FARTHEST_LEVEL)
            low = min(low, high - 1e-12)
            powers = 3.0 ** np.arange(1, 6)
            steps = np.concatenate([-powers, [0.0], powers])
            self._seeds = np.concatenate([[low], steps[(steps > low) & (steps < high)], [high]])
            # A call to scipy costs as much as a thousand values, so the fit starts fine.
            self._panels: Panels = fit_panels(
                self._exact_rank, subdivide(self._seeds, 8), 1e-9, floor=NEGLIGIBLE, depth=40
            )
            self._rank_below = float(self._exact_rank(np.array(low - 1e-12)))
        self._curve = self._panels.curve()
        self._own_breaks: dict[Resolution, Floats] = {}
        self.lowest, self.highest = float(low), float(high)

    def _exact_rank(self, levels: Floats) -> Floats:
        return np.nan_to_num(self._law.cdf(self._value * np.exp(levels)))

    def rank(self, levels: Floats) -> Floats:
        """P(threshold ≤ level)."""
        return np.where(levels > self.lowest, np.minimum(np.maximum(self._curve(levels), 0.0), 1.0), self._rank_below)

    def density(self, levels: Floats) -> Floats:
        """The density of the level."""
        barriers = self._value * np.exp(levels)
        with np.errstate(all="ignore"):
            return np.nan_to_num(self._law.pdf(barriers) * barriers, posinf=0.0)

    def densities_below(self, levels: Floats) -> Floats:
        """Rows of the density one `HAIR` and two below each level. Every observer asks this of the start."""
        return self._below(levels) if levels.any() else self._below_start.repeat(levels.size, axis=1)

    def _below(self, levels: Floats) -> Floats:
        return self.density(levels - np.array([[HAIR], [2 * HAIR]]))

    @cached_property
    def _below_start(self) -> Floats:
        return self._below(np.zeros(1))

    def level(self, ranks: Floats) -> Floats:
        """Roughly the inverse of `rank`: good enough to place the edge of a panel."""
        return np.interp(ranks, *self._quantiles)

    def breaks(self, passing: Curve, resolution: Resolution) -> Floats:
        """Levels that cut passing(rank(level)) into smooth pieces."""
        if passing is uninformed and resolution in self._own_breaks:
            return self._own_breaks[resolution]
        edges = fit_panels(lambda y: passing(self.rank(y)), self._seeds, resolution.tolerance, floor=1e-12).edges
        if passing is uninformed:
            self._own_breaks[resolution] = edges
        return edges

    @cached_property
    def _quantiles(self) -> tuple[Floats, Floats]:
        levels = subdivide(self._panels.edges, 32)
        return np.maximum.accumulate(self.rank(levels)), levels


def _ends(law: Any) -> Floats:
    """Quantiles as far out as scipy can find them."""
    for tails in [NEGLIGIBLE, 1 - 1e-14], [1e-10, 1 - 1e-10], [1e-7, 1 - 1e-7]:
        with suppress(ValueError, RuntimeError):
            if not np.isnan(ends := quantile(law, tails)).any():
                return ends
    return np.array(law.support())


@lru_cache(maxsize=32)
def threshold_of(law: Any, value: float) -> Threshold:
    """A slider makes a new model from the same law objects, which need not be fitted again."""
    return Threshold(law, value)


@dataclass(frozen=True, eq=False)
class Firm:
    """A `RandomBarrier` on the log scale. Period k starts on `starts[k]` and has `thresholds[k]`."""

    log_drift: float
    volatility: float
    starts: Floats
    thresholds: tuple[Threshold, ...]
    copula: Copula

    def period(self, dates: Floats) -> Indices:
        """A reset date belongs to the period that it starts."""
        return latest_index(self.starts, dates)

    @cached_property
    def sharpness(self) -> float:
        """About the θ of a Gumbel copula that is as close to C(u, v) = min(u, v) as this one."""
        return 0.24 / max(0.5 - float(self.copula.cdf(np.array(0.5), np.array(0.5))), 1e-3)

    def ridge(self, period: int, ranks: Floats) -> Floats:
        """For each rank, the levels of a period's threshold around which a sharp copula bends."""
        if self.sharpness < 3:
            return np.empty((ranks.size, 0))
        return self.thresholds[period].level(ranks[:, None] * np.exp(np.array([-2, 0, 2]) / self.sharpness))
