"""Survival to one maturity from many states, by working backwards through the periods.

G(p, z) is the chance of reaching the maturity from a reset date on which the log value is z and the earlier minima have
the joint rank p. One table of G serves all dates before that reset, and gives the table for the reset before.
"""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from infocredit import brownian
from infocredit._validation import Floats, Indices
from infocredit.copulas import Independent
from infocredit.models.random_barrier.across_resets import next_arrivals, steep
from infocredit.models.random_barrier.knowledge import Knowledge, no_knowledge
from infocredit.models.random_barrier.lows import Lows, lows_below
from infocredit.models.random_barrier.thresholds import QUICK, SHARP, Firm, Resolution, uninformed
from infocredit.numerics.piecewise import Panels, fit_panels, panel_points, subdivide, through_points
from infocredit.numerics.quadrature import row_sums

#: From nodes for a period's minimum and their joint ranks, one row for each p, to the chance of going on from each.
Onward = Callable[[Lows, Floats], Floats]

_RANK_EDGES = np.array([-14.0, -4.0, 2.0, 12.0])


class Table:
    """G(p, z) at the start of `period`, which runs for `span` years. It is stored as G/p, so small p lose no digits."""

    def __init__(
        self,
        knowledge: Knowledge,
        period: int,
        span: float,
        onward: Onward,
        edges: Floats,
        resolution: Resolution = QUICK,
        size: float = 1.0,
        cliffs: ArrayLike = (),
    ) -> None:
        firm = knowledge.firm
        rank_edges = _rank_edges(knowledge)
        ranks = expit(panel_points(rank_edges))[:, None]
        # Small ranks carry little probability, so the fit may mind them less.
        importance = np.minimum(30 * ranks, 1.0) ** 0.5
        sharp = resolution._replace(pieces=resolution.pieces * int(np.clip(firm.sharpness / 2, 1, 4)))

        breaks = np.append(knowledge.breaks(period, resolution), cliffs)

        def ratios(values: Floats) -> Floats:
            spans = np.full(values.size, span)
            lows = lows_below(firm, values, values, spans, sharp, breaks)
            lows = lows.only(np.argsort(lows.row, kind="stable"))
            joint = firm.copula.cdf(ranks, firm.thresholds[period].rank(lows.level))
            firsts = np.searchsorted(lows.row, np.arange(values.size))
            return np.add.reduceat(onward(lows, joint) * lows.weights(), firsts, axis=1) * (importance / ranks)

        tolerance = max(resolution.tolerance, 1e-6 * firm.sharpness) if firm.sharpness < SHARP else 3e-4
        self.edges, coefficients = fit_panels(ratios, edges, tolerance, floor=size, depth=12, most=12)
        flat = np.sqrt(tolerance) * 2e-3 * size
        self._values, coarse = Panels(self.edges, coefficients / importance[..., None]).samples(flat)
        self._logits, self._ratios = through_points(rank_edges, coarse.T).samples(flat)

    def __call__(self, ranks: Floats, values: Floats) -> Floats:
        i, across = _locate(values, self._values)
        j, along = _locate(logit(ranks), self._logits)
        cells, corner = self._ratios.ravel(), i * self._logits.size + j
        below = _between(cells[corner], cells[corner + 1], along)
        corner += self._logits.size
        return ranks * _between(below, _between(cells[corner], cells[corner + 1], along), across)

    def onward(self, lows: Lows, joint: Floats, resolution: Resolution = QUICK) -> Floats:
        """The mean of G over the value at which each node's period ends."""
        from scipy.sparse import csr_array

        node, ends, weights = lows.end_values(resolution, self.edges)
        i, across = _locate(ends, self._values)
        shares = np.append(weights * (1 - across), weights * across), (np.append(node, node), np.append(i, i + 1))
        means = csr_array(shares, shape=(lows.row.size, self._values.size)) @ self._ratios
        j, along = _locate(logit(joint), self._logits)
        each = np.arange(lows.row.size)
        return joint * _between(means[each, j], means[each, j + 1], along)

    def mean_from(self, knowledge: Knowledge, states: Indices, resolution: Resolution = QUICK) -> Floats:
        """The mean of G from states in the period before this table's."""
        negligible = resolution.tolerance / 100
        row, ranks, values, weights = next_arrivals(knowledge, states, resolution, self.edges, skip_below=negligible)
        order = resolution.order  # a panel's nodes share their rank, so it is looked up once
        chances = self(ranks[::order, None], values.reshape(-1, order)).ravel()
        return row_sums(row, weights * chances, states.size)


def work_backwards(
    knowledge: Knowledge, maturity: float, last: Onward, edges: Floats, resolution: Resolution, size: float = 1.0
) -> Table:
    """The table for the reset that follows the period of `knowledge`. `last` ends the maturity's own period."""
    firm = knowledge.firm
    final = int(firm.period(np.array(maturity)))
    table = Table(knowledge, final, maturity - firm.starts[final], last, edges, resolution, size)
    for period in range(final - 1, knowledge.period, -1):
        span = firm.starts[period + 1] - firm.starts[period]
        onward = partial(table.onward, resolution=resolution)
        table = Table(knowledge, period, span, onward, edges, resolution, size, steep(table.edges, firm))
    return table


def survival_table(knowledge: Knowledge, maturity: float) -> Table:
    """G for survival, over all log values at which it varies. It depends on no date's state, so it cannot peek."""
    if knowledge.passing is uninformed:
        return _shared_table(knowledge.firm, knowledge.period, maturity)
    return _new_table(knowledge, maturity)


@lru_cache(maxsize=4)
def _shared_table(firm: Firm, period: int, maturity: float) -> Table:
    """Where the past says nothing, all observers and all scenarios have the same table."""
    return _new_table(no_knowledge(firm, period), maturity)


def _new_table(knowledge: Knowledge, maturity: float) -> Table:
    firm = knowledge.firm
    later = firm.thresholds[knowledge.period + 1 : int(firm.period(np.array(maturity))) + 1]
    span = max(maturity - firm.starts[knowledge.period + 1], 0.0)
    fall = float(brownian.depth_range(span, firm.log_drift, firm.volatility, QUICK.reach)[1])
    quantiles = np.array([threshold.level(np.array([1e-9, 0.02, 0.6, 1 - 1e-6])) for threshold in later])
    low, middle, high = quantiles[:, 0].min(), quantiles[:, 1:3].mean(axis=0), quantiles[:, 3].max()
    edges = np.array([low - 1e-6, *middle, high, high + fall + 1e-6])
    return work_backwards(knowledge, maturity, lambda lows, joint: knowledge.passing(joint), edges, QUICK)


def _rank_edges(knowledge: Knowledge) -> Floats:
    """Panels in logit p: more of them for a sharp copula, and around the steep parts of H."""
    if isinstance(knowledge.firm.copula, Independent):
        return _RANK_EDGES[[0, -1]]
    pieces = int(np.clip(np.ceil(knowledge.firm.sharpness / 2), 1, 4))
    edges = subdivide(_RANK_EDGES, pieces)
    return fit_panels(lambda x: knowledge.passing(expit(x)), edges, 1e-3, depth=8).edges


def _locate(points: Floats, grid: Floats) -> tuple[Indices, Floats]:
    """The cell of the grid that holds each point, and the point's share of the way across it."""
    position = np.interp(points, grid, np.arange(grid.size))
    cell = np.minimum(position.astype(np.intp), grid.size - 2)
    return cell, position - cell


def _between(left: Floats, right: Floats, share: Floats) -> Floats:
    return left + share * (right - left)
