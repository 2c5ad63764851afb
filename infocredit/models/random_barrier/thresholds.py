"""The thresholds' laws, in the form that the integrals need.

A *level* is ln(barrier/starting value), and its *rank* is the probability that the threshold lies below it.
"""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from infocredit import brownian
from infocredit._validation import Floats, Indices
from infocredit.copulas import Copula, Independent
from infocredit.laws import kinks, quantile
from infocredit.models.random_barrier.resolution import Resolution
from infocredit.numerics.dates import latest_index
from infocredit.numerics.overflow import MAX_EXPONENT
from infocredit.numerics.piecewise import Curve, fit_panels, subdivide

#: No level lies further from 0: its exponential is still a float.
FARTHEST_LEVEL = MAX_EXPONENT
#: The bulk of a law begins at this rank.
_BULK_RANK = 1e-20
#: Floats cannot tell levels apart much closer than this to an end of the law, where the density may be infinite.
_SLIVER = 1e-12


def uninformed(ranks: Floats) -> Floats:
    """The cdf of a rank of which the past says nothing: it is uniform."""
    return ranks


class Threshold:
    """One threshold's law. Its cdf is held as a piecewise polynomial, which is quick however slow scipy's is.

    The law's bulk runs from the level `lowest` to `highest`, and its density from `bottom` to `top`. The mass beyond
    those two, which includes barriers of 0 and below, counts as lying on them.
    """

    def __init__(self, law: Any, value: float) -> None:
        self.law, self._value = law, value
        with _unsure_tails():
            low, self.highest = self.levels(_far_quantiles(law)).tolist()
            self.lowest = min(low, self.highest - _SLIVER)
            self.bottom, self.top = (self.levels(np.array(law.support())) + [_SLIVER, -_SLIVER]).tolist()
            if self.highest - self.lowest < 1e-8:
                self.bottom = self.top = self.highest
            self._kinks = self._inside(self.levels(kinks(law)))
            powers = 3.0 ** np.arange(1, 6)
            self._seeds = np.unique([self.lowest, self.highest, *self._inside(np.concatenate([-powers, [0], powers]))])
            # A call to scipy costs as much as a thousand values, so the fit starts fine.
            edges = np.append(subdivide(self._seeds, 8), self._kinks)
            panels = fit_panels(self._exact_rank, edges, 1e-9, floor=_BULK_RANK, depth=40)
            below, self.rank_of_bottom, under_top = self._exact_rank(np.array([low - _SLIVER, self.bottom, self.top]))
        self.mass_on_top = 1 - under_top if under_top < 1 - 1e-9 else 0.0
        self._rank_below, self._edges, self._curve = float(below), panels.edges, panels.curve()
        self._has_tail = self._rank_below > self.rank_of_bottom * (1 + 1e-6) and self.bottom < self.lowest

    def levels(self, barriers: Floats) -> Floats:
        """Amounts of money as levels."""
        return np.clip(brownian.safe_log(barriers / self._value), -FARTHEST_LEVEL, FARTHEST_LEVEL)

    def bulk_rank(self, levels: Floats) -> Floats:
        """P(threshold ≤ level), but constant below the bulk."""
        return np.where(levels > self.lowest, np.minimum(np.maximum(self._curve(levels), 0.0), 1.0), self._rank_below)

    def rank(self, levels: Floats) -> Floats:
        """P(threshold ≤ level), right in relative terms in the lower tail too."""
        ranks = self.bulk_rank(levels)
        if self._has_tail and (deep := levels < self.lowest).any():
            ranks[deep] = np.exp(self._log_tail[1](levels[deep])) * (levels[deep] > self._log_tail[0])
        return ranks

    def log_rank(self, levels: Floats) -> Floats:
        """ln P(threshold ≤ level), right in relative terms where the rank is next to 0 or to 1."""
        ranks = self.bulk_rank(levels)
        logs = brownian.safe_log(ranks)
        if (extreme := (ranks < 1e-15) | ((ranks > 1 - 1e-4) & (levels < self.top))).any():
            distinct, index = np.unique(levels[extreme], return_inverse=True)
            with _unsure_tails():
                logs[extreme] = np.fmax(self.law.logcdf(self._value * np.exp(distinct)), -np.inf)[index]
        return logs

    def log_density(self, levels: Floats) -> Floats:
        """The log density of the level."""
        with np.errstate(all="ignore"):
            logs = self.law.logpdf(self._value * np.exp(levels)) + (levels + math.log(self._value))
        return np.where(logs < np.inf, logs, -np.inf)

    def level(self, ranks: Floats) -> Floats:
        """Roughly the inverse of `rank`: good enough to place the edge of a panel."""
        return np.interp(ranks, *self._quantiles)

    @cached_property
    def density_breaks(self) -> Floats:
        """Levels that cut the density into smooth pieces, from `bottom` to `top`."""
        bulk = fit_panels(self.bulk_rank, np.append(self._seeds, self._kinks), 1e-5, floor=1e-2).edges
        # Where the law ends just beyond its bulk, the outermost panel may as well run to that end.
        gaps, widths = np.array([bulk[0] - self.bottom, self.top - bulk[-1]]), np.diff(bulk)[[0, -1]]
        bulk[[0, -1]] = np.where(gaps < 0.1 * widths, [self.bottom, self.top], bulk[[0, -1]])
        tail = self.lowest - (self.highest - self.lowest) * 8.0 ** np.arange(
            4 * (self._has_tail and bulk[0] > self.bottom)
        )
        return np.unique(np.clip(np.concatenate([bulk, tail, [self.bottom, self.top]]), self.bottom, self.top))

    def breaks(self, rank_cdf: Curve, resolution: Resolution) -> Floats:
        """Levels that cut rank_cdf(rank(level)) into smooth pieces, as far down as the resolution cares."""
        return _breaks(self, rank_cdf, resolution.tolerance, resolution.floor)

    def _exact_rank(self, levels: Floats) -> Floats:
        return np.nan_to_num(self.law.cdf(self._value * np.exp(levels)))

    def _inside(self, levels: Floats) -> Floats:
        return levels[(levels > self.lowest + _SLIVER) & (levels < self.highest - _SLIVER)]

    @cached_property
    def _quantiles(self) -> tuple[Floats, Floats]:
        levels = subdivide(self._edges, 32)
        return np.maximum.accumulate(self.bulk_rank(levels)), levels

    @cached_property
    def _log_tail(self) -> tuple[float, Curve]:
        """The level at which the lower tail leaves the range of floats, and the log rank from there to the bulk."""

        def exact(levels: Floats) -> Floats:
            return np.fmax(self.law.logcdf(self._value * np.exp(levels)), -2 * MAX_EXPONENT)

        steps = (self.lowest - self.bottom) * 0.5 ** np.arange(1, 45)
        trial = np.unique(np.concatenate([self.bottom + steps, self.lowest - steps, [self.lowest]]))
        with _unsure_tails():
            edges = trial[min(max(np.count_nonzero(exact(trial) < -MAX_EXPONENT) - 1, 0), trial.size - 2) :]
            curve = fit_panels(exact, np.append(edges[::4], edges[-1]), 1e-9, depth=10, most=16).curve()
        return (edges[0] if not self.rank_of_bottom else -math.inf), curve

    def _chief_kinks(self, most: int) -> Floats:
        """Of a fine histogram's kinks, the sharpest, and enough of the others to leave no wide panel."""
        middles = subdivide(np.concatenate([[self.lowest], self._kinks, [self.highest]]), 2)[1::2]
        jumps = np.abs(np.diff(np.exp(self.log_density(middles))))
        evenly = np.linspace(0, self._kinks.size - 1, most // 2).astype(int)
        chief = np.union1d(np.argsort(jumps)[-most // 2 :], evenly)
        # A kink between nodes s apart costs about jump·s²/24, times the minimum's density, and with either sign.
        spacing = np.diff(self._kinks[chief], prepend=self.lowest)[np.searchsorted(chief, np.arange(jumps.size))] / 7
        error = 5 * np.linalg.norm(np.delete(jumps * spacing**2 / 24, chief))
        if error > (1e-4 if most <= 32 else 1e-5):
            warnings.warn(
                f"a histogram with {self._kinks.size + 1} such uneven bins has more kinks than a firm with resets can "
                f"follow, so survival may be off by {error:.0e}: use fewer bins",
                RuntimeWarning,
                stacklevel=2,
            )
        return self._kinks[chief]


@lru_cache(maxsize=256)
def _breaks(threshold: Threshold, rank_cdf: Curve, tolerance: float, floor: float) -> Floats:
    seeds, most_kinks = threshold._seeds, 32 if tolerance > 1e-6 else 64
    if threshold._kinks.size > most_kinks:
        return np.union1d(seeds, threshold._chief_kinks(most_kinks))
    if threshold._has_tail and rank_cdf(np.array(threshold._rank_below)) > 1e-6 * floor:
        seeds = np.append(max(threshold._log_tail[0], threshold.bottom), seeds)
    seeds = np.append(seeds, threshold._kinks)
    return fit_panels(lambda levels: rank_cdf(threshold.rank(levels)), seeds, tolerance, floor=floor).edges


@contextmanager
def _unsure_tails() -> Iterator[None]:
    """scipy may be unsure of a far tail, where nothing of weight lies."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def _far_quantiles(law: Any) -> Floats:
    """Quantiles as far out as scipy can find them."""
    for tails in [_BULK_RANK, 1 - 1e-14], [1e-10, 1 - 1e-10], [1e-7, 1 - 1e-7]:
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

    value: float
    log_drift: float
    volatility: float
    starts: Floats
    thresholds: tuple[Threshold, ...]
    copula: Copula

    def period(self, dates: Floats) -> Indices:
        """A reset date belongs to the period that it starts."""
        return latest_index(self.starts, dates)

    def levels(self, amounts: Floats) -> Floats:
        """Amounts of money as levels."""
        return self.thresholds[0].levels(amounts)

    @property
    def is_independent(self) -> bool:
        """Whether one threshold says nothing about the next."""
        return isinstance(self.copula, Independent)

    @cached_property
    def sharpness(self) -> float:
        """About the θ of a Gumbel copula that is as close to C(u, v) = min(u, v) as this one."""
        return 0.24 / max(0.5 - float(self.copula.cdf(np.array(0.5), np.array(0.5))), 1e-3)

    def ridge(self, period: int, ranks: Floats) -> Floats:
        """For each rank, the levels of a period's threshold around which a sharp copula bends."""
        if self.sharpness < 3:
            return np.empty((ranks.size, 0))
        return self.thresholds[period].level(ranks[:, None] * np.exp(np.array([-2, 0, 2]) / self.sharpness))
