"""Survival past resets from many sights, by working backwards through the periods.

G(p, z) is the chance of reaching the maturity from a reset date on which the log value is z and the earlier minima have
the joint margin p. One table of G serves all dates before that reset, and gives the table for the reset before:

    G_before(p, z) = E[G(C(p, F(minimum)), end value) | the period starts at z].

A table holds G/H(p), which lies between 0 and 1, as polynomials on panels in z and logit p. It has a column for each of
several maturities. It depends on no date's sight, so it cannot peek.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from infocredit import brownian
from infocredit._validation import Floats, Indices
from infocredit.models.random_barrier.firm import Firm
from infocredit.models.random_barrier.minima import Minima, minima_below
from infocredit.models.random_barrier.next_reset import minima_to_reset, steep_points
from infocredit.models.random_barrier.observations import Observations
from infocredit.models.random_barrier.resolution import Resolution
from infocredit.numerics.piecewise import (
    FROM_POWERS,
    ORDER,
    Curve,
    basis,
    fit_panels,
    locate,
    panel_points,
    power_sums,
    subdivide,
    to_coefficients,
)
from infocredit.numerics.progress import with_progress
from infocredit.numerics.quadrature import ColumnRule, divide, row_sums

#: From a period's minima and their joint margins (node, p), to G/H from each node on (node, p, column).
Continuation = Callable[[Minima, Floats], Floats]

#: First edges in logit p, over all the margins that a float can hold.
_LOGITS = np.array([-400.0, -260, -160, -100, -64, -40, -24, -14, -4, 2, 14, 24, 36])
_MOST_MARGIN_PANELS = 28
_NUMBERS_AT_ONCE = 1_500_000


class Recursion(NamedTuple):
    """What the tables of one recursion share. Each `refinement` halves the panels that do not adapt by themselves."""

    firm: Firm
    margin_cdf: Curve
    resolution: Resolution
    refinement: int = 0

    def breaks(self, period: int) -> Floats:
        """Log barriers between which the chance of passing that period's threshold is smooth."""
        return self.firm.thresholds[period].breaks(self.margin_cdf, self.resolution)

    @property
    def tolerance(self) -> float:
        """Of the fits. No polynomial follows a sharp copula's ridge closely, and its errors there average out."""
        return max(self.resolution.tolerance, min(1e-6 * self.firm.sharpness, 1e-4)) / 4**self.refinement

    @property
    def floor(self) -> float:
        """The size of G/H under which the fits keep their absolute error."""
        return 10 * self.resolution.least_unseen


@dataclass(frozen=True, eq=False)
class Table:
    """G/H at one reset. The `coefficients` run over (term in z, panel in p, term in p, column)."""

    recursion: Recursion
    value_edges: Floats
    coefficients: Floats

    def means(self, observed: Observations, sights: Indices) -> Floats:
        """The mean of each column of G from sights in the period before, and as a last column its likely error."""
        resolution, grid = self.recursion.resolution, _margin_grid(self.recursion)
        minima, margins, weights = minima_to_reset(
            observed, sights, resolution, self.value_edges, np.zeros(sights.size)
        )
        p_panels, p_terms = grid.basis(margins)
        p_terms *= weights * observed.margin_cdf(margins)
        ends = minima.end_values(resolution.by_sides, self.value_edges)
        z_panels = locate(self.value_edges, ends.nodes[len(ends.nodes) // 2])
        z_terms, node = power_sums(self.value_edges, z_panels, ends.nodes, ends.weights), ends.row
        del ends  # its memory serves the sums below
        # A cell is a panel in z by a panel in p. On each, G/H is Σ coefficient · (term in z) · (term in p).
        _, count, order, columns = self.coefficients.shape
        cells = z_panels * count + p_panels[node]
        means = np.empty((columns + 1, cells.size))
        for cell in np.flatnonzero(np.bincount(cells)).tolist():
            inside = (cells == cell).nonzero()[0]
            sums = (self._by_cell[cell] @ z_terms.take(inside, axis=1)).reshape(columns, order, -1)
            means[:-1, inside] = np.einsum("ckn,kn->cn", sums, p_terms.take(node[inside], axis=1))
        means[-1] = self._errors[cells] * z_terms[0] * p_terms[0, node]
        return np.column_stack([row_sums(minima.row[node], column, sights.size) for column in means])

    def continuation(self, minima: Minima, joint: Floats) -> Floats:
        """The mean of G/H over the value at which each node's period ends."""
        from scipy.sparse import csr_array

        _, count, order, columns = self.coefficients.shape
        ends = minima.end_values(self.recursion.resolution, self.value_edges)
        z_terms, reached = _row_moments(self.value_edges, ends, minima.row.size)
        means = z_terms @ self.coefficients.reshape(len(self.coefficients), -1)[reached]
        if order == 1:
            return means[:, None, :]
        panels, terms = _margin_grid(self.recursion).basis(joint.ravel())
        firsts = ((np.arange(len(joint)).repeat(joint.shape[1]) * count + panels) * order).astype(np.int32)
        index = firsts[:, None] + np.arange(order, dtype=np.int32)
        starts = np.arange(0, index.size + 1, order, dtype=np.int32)
        lookup = csr_array((terms.T.ravel(), index.ravel(), starts), shape=(joint.size, means.size // columns))
        return (lookup @ means.reshape(-1, columns)).reshape(*joint.shape, columns)

    @cached_property
    def _by_cell(self) -> Floats:
        """The coefficients by (cell, column and term in p, power of z)."""
        _, count, order, columns = self.coefficients.shape
        by_panel = self.coefficients.reshape(-1, ORDER, count, order, columns)
        return by_panel.transpose(0, 2, 4, 3, 1).reshape(-1, columns * order, ORDER) @ FROM_POWERS

    @cached_property
    def _errors(self) -> Floats:
        """The likely error on each cell, from the size of its highest terms."""
        sizes = np.abs(self.coefficients).mean(axis=-1).reshape(-1, ORDER, *self.coefficients.shape[1:3])
        errors = sizes[:, -2:].max(axis=(1, 3))
        if sizes.shape[-1] > 1:
            errors += sizes[..., -2:].max(axis=(1, 3))
        return errors.ravel() / 4


@lru_cache(maxsize=48)
def survival_table(recursion: Recursion, period: int, final: int, spans: tuple[float, ...]) -> Table:
    """G at the start of `period`, for the maturities that lie `spans` years into the period `final`."""
    if period < final:
        return step_back(survival_table(recursion, period + 1, final, spans), period)
    firm, resolution, years = recursion.firm, recursion.resolution, np.array(spans)
    barrier_edges, chances = _chances_by_minimum(recursion, final)

    def ratios(values: Floats) -> Floats:
        starts = values.repeat(years.size)
        minima = minima_below(firm, starts, starts, np.tile(years, values.size), resolution, barrier_edges)
        rule = ColumnRule(minima.row, minima.minimum[None].copy(), minima.weights()[None])
        terms, reached = _row_moments(barrier_edges, rule, starts.size)
        return (terms @ chances[reached]).reshape(values.size, years.size, -1).swapaxes(1, 2)

    edges = _where_it_varies(recursion, final)
    cost = years.size * ORDER * resolution.order * (resolution.pieces + barrier_edges.size)
    return _fitted(recursion, ratios, np.append(edges, edges[-1] + _fall(recursion, years.max())), cost)


def product_table(recursion: Recursion, log_barriers: Floats, span: float, of_margin: Curve, of_value: Curve) -> Table:
    """G = of_rank(p) of_value(z), with a column for each of the ascending `log_barriers`, to stay above for `span`."""
    grid = _margin_grid(recursion)
    by_margin = of_margin(grid.margins) * grid.per_chance[:, None]
    edges = np.concatenate(
        [[log_barriers[0] - 1e-6], log_barriers, [log_barriers[-1] + _fall(recursion, max(span, 0.0))]]
    )
    return _fitted(recursion, lambda values: by_margin * of_value(values)[:, None, :], edges, by_margin.size)


def step_back(table: Table, period: int, edges: Floats | None = None, size: float = 1.0) -> Table:
    """The table at the start of `period`, from the one at its end. By default it spans all z at which it varies."""
    recursion, firm = table.recursion, table.recursion.firm
    span = firm.starts[period + 1] - firm.starts[period]
    if edges is None:
        current, later = _where_it_varies(recursion, period), table.value_edges
        top = max(current[-1], later[-1])
        edges = np.concatenate([current, [top + _fall(recursion, span)]])
        if recursion.margin_cdf(firm.thresholds[period].cdf(current[:1]))[0] > 1e-4 * recursion.resolution.floor:
            # Some thresholds are never reached, so a firm can start below this law and still rise to pass the next.
            rise = brownian.depth_range(span, -firm.log_drift, firm.volatility, recursion.resolution.rise)[1]
            edges = np.append(edges, min(later[0] - rise, current[0]))
    columns = table.coefficients.shape[-1]
    return over_period(
        recursion, period, span, table.continuation, edges, size, steep_points(table.value_edges, firm), columns
    )


def over_period(
    recursion: Recursion,
    period: int,
    span: float,
    continuation: Continuation,
    edges: Floats,
    size: float,
    bends: Floats,
    columns: int,
) -> Table:
    """The table at the start of `period`, from what follows its first `span` years, which is about `size` at most.

    The table's panels start from `edges`, and `continuation` bends where the minimum passes `bends`.
    """
    firm, resolution, grid = recursion.firm, recursion.resolution, _margin_grid(recursion)
    if not firm.is_independent:
        ridge_pieces = resolution.pieces if resolution.needs_upper_tail else 2 * int(np.clip(firm.sharpness / 2, 1, 4))
        resolution = resolution._replace(pieces=max(resolution.pieces, ridge_pieces * 2**recursion.refinement))
    breaks = np.append(recursion.breaks(period), bends)

    def ratios(values: Floats) -> Floats:
        minima = minima_below(firm, values, values, np.full(values.size, span), resolution, breaks)
        margins, weights = firm.thresholds[period].cdf(minima.minimum), minima.weights()
        keep = (margins > 0) & (weights > 1e-3 * recursion.tolerance * recursion.floor)
        joint = firm.copula.cdf(grid.margins, margins[keep, None])
        contributions = recursion.margin_cdf(joint) * weights[keep, None] * grid.per_chance
        if not keep.any():
            return np.zeros((values.size, grid.margins.size, columns))
        return _sums_by_row(
            minima.row[keep], continuation(minima.only(keep), joint) * contributions[..., None], values.size
        )

    nodes = resolution.order * (resolution.pieces + breaks.size // 2)
    return _fitted(recursion, ratios, edges, nodes * (ORDER * grid.margins.size + 4 * nodes), size)


@dataclass(frozen=True)
class _MarginGrid:
    """Panels in logit p. Independent thresholds need none, since G/H is then the same for all p."""

    edges: Floats | None
    margins: Floats
    #: 1/H(p).
    per_chance: Floats
    #: Small margins carry little probability, so the fits mind them less.
    importance: Floats

    def basis(self, margins: Floats) -> tuple[Indices, Floats]:
        """The panel of each margin, and its polynomials there."""
        if self.edges is None:
            return np.zeros(margins.size, dtype=np.intp), np.ones((1, margins.size))
        logits = logit(np.minimum(margins, 1.0))
        panels = locate(self.edges, logits)
        return panels, basis(self.edges, panels, logits)


@lru_cache(maxsize=48)
def _margin_grid(recursion: Recursion) -> _MarginGrid:
    """Over the margins at which H varies: more panels for a sharp copula, and around the steep parts of H."""
    if recursion.firm.is_independent:
        return _MarginGrid(None, np.ones(1), np.ones(1), np.ones(1))
    least = recursion.resolution.floor / 100
    chances = recursion.margin_cdf(expit(_LOGITS))
    first, last = max(int(np.sum(chances < 10 * least)) - 1, 0), int(np.sum(chances < 1 - 1e-5))
    edges = _LOGITS[min(first, _LOGITS.size - 2) : max(last, first + 1) + 1]
    pieces = int(np.clip(np.ceil(recursion.firm.sharpness / 2), 1, 4)) * 2**recursion.refinement
    edges = subdivide(edges, max(min(pieces, _MOST_MARGIN_PANELS // (edges.size - 1)), 1))
    edges = fit_panels(lambda x: recursion.margin_cdf(expit(x)), edges, 1e-3, depth=8).edges
    margins = expit(panel_points(edges))
    chances = np.maximum(recursion.margin_cdf(margins), 1e-250)
    return _MarginGrid(
        edges, margins, divide(1.0, chances), np.sqrt(np.minimum(chances / (30 * recursion.resolution.least_seen), 1))
    )


@lru_cache(maxsize=48)
def _chances_by_minimum(recursion: Recursion, period: int) -> tuple[Floats, Floats]:
    """H(C(p, F(minimum)))/H(p) for the last period: panels in the minimum, and coefficients (term, p)."""
    firm, grid = recursion.firm, _margin_grid(recursion)

    def ratios(log_barriers: Floats) -> Floats:
        joint = firm.copula.cdf(grid.margins[:, None], firm.thresholds[period].cdf(log_barriers))
        return recursion.margin_cdf(joint) * (grid.per_chance * grid.importance)[:, None]

    depth = 6 + recursion.refinement
    edges, fit, _ = fit_panels(
        ratios,
        _with_bottom_panel(recursion, _where_it_varies(recursion, period)),
        recursion.tolerance,
        floor=recursion.floor,
        depth=depth,
        most=16,
    )
    return edges, fit.reshape(grid.margins.size, -1).T / grid.importance


@lru_cache(maxsize=48)
def _where_it_varies(recursion: Recursion, period: int) -> Floats:
    """The period's breaks, over the range in which the chance of passing its threshold is not yet constant."""
    breaks = recursion.breaks(period)
    log_barriers = subdivide(breaks, 8)
    chances = recursion.margin_cdf(recursion.firm.thresholds[period].cdf(log_barriers))
    first = int(np.sum(chances - chances[0] <= 1e-5 * recursion.resolution.floor)) - 1
    last = int(np.sum(chances < chances[-1] - 1e-7))
    first = min(first, log_barriers.size - 2)
    return np.unique(np.clip(breaks, log_barriers[first], log_barriers[max(last, first + 1)]))


def _with_bottom_panel(recursion: Recursion, edges: Floats) -> Floats:
    """With a panel of its own for all that lies below, where the next panel's rounding would swamp a rare survival."""
    if recursion.resolution.floor > 1e-5:
        return edges
    lowest = edges.min()
    return np.append(edges[edges > lowest], [lowest - 1e-12, lowest - 1e-6])


def _fall(recursion: Recursion, span: float) -> float:
    """How far the assets can fall."""
    return (
        float(
            brownian.depth_range(span, recursion.firm.log_drift, recursion.firm.volatility, recursion.resolution.reach)[
                1
            ]
        )
        + 1e-6
    )


def _fitted(recursion: Recursion, ratios: Curve, edges: Floats, cost: int, size: float = 1.0) -> Table:
    """Fit `ratios`, which maps values to G/H (value, p, column) and holds about `cost` numbers for each."""
    grid, step = _margin_grid(recursion), max(_NUMBERS_AT_ONCE // cost, 1)

    def weighed(values: Floats) -> Floats:
        firsts = range(0, values.size, step)
        slow = with_progress(firsts, len(firsts), "Working back through a period")
        parts = [ratios(values[first : first + step]) for first in slow]
        return (np.concatenate(parts) * grid.importance[:, None]).transpose(1, 2, 0)

    most = (12 if recursion.resolution.floor > 1e-5 else 24) * 2**recursion.refinement
    edges, fit, _ = fit_panels(
        weighed,
        _with_bottom_panel(recursion, edges),
        recursion.tolerance,
        floor=size * recursion.floor,
        depth=14,
        most=most,
    )
    by_margin = (
        fit.reshape(grid.margins.size, -1, (edges.size - 1) * ORDER).transpose(2, 0, 1) / grid.importance[:, None]
    )
    if grid.edges is None:
        return Table(recursion, edges, np.ascontiguousarray(by_margin[:, None]))
    by_panel = by_margin.reshape(len(by_margin), -1, ORDER, by_margin.shape[-1])
    return Table(recursion, edges, np.ascontiguousarray(to_coefficients(by_panel, axis=2)))


def _row_moments(edges: Floats, rule: ColumnRule, rows: int) -> tuple[Floats, slice]:
    """Each row's mean of each polynomial on the panels that the nodes reach, and which of all the terms those are.

    It uses the `rule` up.
    """
    panels = locate(edges, rule.nodes[len(rule.nodes) // 2])
    first, end = (int(panels.min()), int(panels.max()) + 1) if panels.size else (0, 1)
    sums, width = FROM_POWERS @ power_sums(edges, panels, rule.nodes, rule.weights), (end - first) * ORDER
    cells = rule.row * width + (panels - first) * ORDER + np.arange(ORDER)[:, None]
    return row_sums(cells.ravel(), sums.ravel(), rows * width).reshape(rows, width), slice(first * ORDER, end * ORDER)


def _sums_by_row(row: Indices, terms: Floats, rows: int) -> Floats:
    """Add up `terms` along their first axis, by row."""
    order, sums = np.argsort(row, kind="stable"), np.zeros((rows, *terms.shape[1:]))
    firsts = np.flatnonzero(np.diff(row[order], prepend=-1))
    sums[row[order[firsts]]] = np.add.reduceat(terms[order], firsts)
    return sums
