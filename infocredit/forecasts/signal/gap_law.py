"""The law of a survivor's gap on one date, as weights on a grid, and the survival curve S(h) = Σ weight × Ψ(h, gap)."""

import math
import statistics
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from infocredit import brownian
from infocredit._validation import Floats
from infocredit.forecasts.mixture import Mixture
from infocredit.numerics.particle_filter import (
    ISLANDS,
    MOST_IMBALANCE,
    imbalance,
    probability_standard_error,
    relative_weights,
)
from infocredit.numerics.quadrature import log_sum

#: The square roots of the grid's gaps are this far apart, which changes S by about 1e-5. Under a drift ν that is
#: stronger than this one, Ψ bends within √(gap/|ν|), so the step shrinks like 1/√|ν|.
_ROOT_STEP, _MILD_DRIFT = 0.008, 4.0
#: The shortest span that the grid resolves is the square of the gap at this node.
_FIRST_NODES = math.sqrt(30)
#: A hazard is measured over at least this share of the gaps' interquartile range.
_WINDOW = 0.05
#: A filter is degenerate if more of its weight than this rests on the outermost particles.
MOST_OUTERMOST = 0.2
_UNREACHABLE = 1e11  # the gap to a barrier at or below zero
_MOST_DENSE = 2_048  # nodes; a longer grid is mostly empty, and is stored as a sparse table
_PAIRS = 500_000  # of a span and a gap, evaluated at once


class GapLaw:
    """Weighted `gaps` with a row for each island, whose drift is `drift`. Gathering them on a grid makes S cheap."""

    def __init__(self, gaps: Floats, log_weights: Floats, drift: float, *, degenerate: bool = False) -> None:
        self.drift, self._degenerate, self._exact = drift, degenerate, bool(np.ptp(gaps) == 0)
        self._step = _ROOT_STEP / math.sqrt(max(abs(drift) / _MILD_DRIFT, 1.0))
        self._weights: Floats | csr_array
        if self._exact:
            self.gaps, self._weights = gaps[0, :1], np.full((ISLANDS, 1), 1 / ISLANDS)
        else:
            self.gaps, self._weights = _on_grid(gaps, relative_weights(log_weights), self._step)
        # Nodes past this gap have their weight from an island's largest gap, or from very few.
        largest = statistics.median(np.where(log_weights > -np.inf, gaps, 0.0).max(axis=1, initial=0.0).tolist())
        self._outermost = (math.sqrt(largest) + self._step) ** 2

    def log_survival(self, spans: Floats) -> Floats:
        return self._mixture.log_survival(spans, self.drift)

    def hazard(self, spans: Floats) -> Floats:
        if not self._window:
            return self._mixture.hazard(spans, self.drift, self.log_survival(spans))
        before, after = np.maximum(spans - self._window, 0.0), spans + self._window
        return np.maximum(self.log_survival(before) - self.log_survival(after), 0.0) / (after - before)

    def is_degenerate(self, so_far: float = 0.0) -> bool:
        """Whether the filter was, or the few gaps that survive for `so_far` more years show either sign of it."""
        if self._degenerate or self._exact or not so_far:
            return self._degenerate
        survival = relative_weights(brownian.log_survival(so_far, self.gaps, self.drift, 1.0))
        shares = self._weights.sum(axis=0) * survival
        outermost = shares[(self.gaps > self._outermost) & (self._outermost < _UNREACHABLE)].sum() / shares.sum()
        return (
            bool(outermost > MOST_OUTERMOST) or imbalance(brownian.safe_log(self._weights @ survival)) > MOST_IMBALANCE
        )

    def standard_error(self, so_far: float, spans: Floats, particles: int) -> Floats:
        """Of S(span)/S(so_far) for each of `spans`, from a filter with so many `particles`."""
        if self._exact:
            return np.zeros(spans.size)
        errors, degenerate = [], self.is_degenerate(so_far)
        for part in np.array_split(spans, spans.size * self.gaps.size // _PAIRS + 1):
            alive = self._by_island(np.append(so_far, part))
            errors.append(probability_standard_error(alive[1:], alive[0], particles, degenerate=degenerate))
        return np.where(spans > so_far, np.concatenate(errors), 0.0)

    def _by_island(self, spans: Floats) -> Floats:
        """Each island's part of S, with a row for each span, on a scale that keeps the first row from underflowing."""
        logs = brownian.log_survival(spans[:, None], self.gaps, self.drift, 1.0)
        return (self._weights @ np.exp(logs - logs[0].max()).T).T

    @cached_property
    def _mixture(self) -> Mixture:
        log_weights = brownian.safe_log(self._weights.sum(axis=0))
        points = Mixture(self.gaps, log_weights - log_sum(log_weights), 0.0, 0.0, 0.0)
        if self._exact:
            return points
        shortest = np.array([(_FIRST_NODES * self._step) ** 4])
        intensity = points.hazard(shortest, self.drift, points.log_survival(shortest, self.drift))[0]
        return Mixture(self.gaps, points.log_weights, 0.0, float(intensity), float(shortest[0]))

    @cached_property
    def _window(self) -> float:
        """The years to either side over which the hazard is averaged, if it must be, and otherwise 0.

        Where the drift crosses that share of the gaps faster than the noise does, each gap has its own date of default,
        and the hazard of the weighted points is a row of spikes.
        """
        totals = np.cumsum(self._weights.sum(axis=0) * (self.gaps < _UNREACHABLE))
        width = _WINDOW * float(np.ptp(self.gaps[np.searchsorted(totals, totals[-1] * np.array([0.25, 0.75]))]))
        return width / -self.drift if -self.drift * width > 4 else 0.0


def _on_grid(gaps: Floats, weights: Floats, step: float) -> tuple[Floats, Floats | csr_array]:
    """The nodes (j·step)² that have weight, and each island's weights on them, which add up to 1 over all.

    A gap shares its weight between the two nodes around it, so as to keep its mean.
    """
    places = np.flatnonzero(weights > 0)
    island, gaps, weights = places // gaps.shape[1], gaps.ravel()[places], weights.ravel()[places] / weights.sum()
    below = np.floor(np.sqrt(gaps) / step)
    upper = weights * np.clip((gaps / step**2 - below**2) / (2 * below + 1), 0.0, 1.0)
    nodes, shares, island = np.append(below, below + 1), np.append(weights - upper, upper), np.append(island, island)
    if (count := int(np.ptp(nodes)) + 1) <= _MOST_DENSE:
        sums = np.bincount(island * count + (nodes - nodes.min()).astype(np.intp), shares, ISLANDS * count)
        table, nodes = sums.reshape(ISLANDS, count), nodes.min() + np.arange(count)
        kept = (nodes > 0) & table.any(axis=0)  # the node 0 is the barrier itself
        return (nodes[kept] * step) ** 2, table[:, kept]
    kept = (nodes > 0) & (shares > 0)
    nodes, columns = np.unique(nodes[kept], return_inverse=True)
    return (nodes * step) ** 2, csr_array((shares[kept], (island[kept], columns)), shape=(ISLANDS, nodes.size))
