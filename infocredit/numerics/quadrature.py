"""Fixed rules, ∫ f ≈ Σ wᵢ f(xᵢ), for many integrals at once, each on Gauss–Legendre panels of its own.

They serve where the integrand's shape is known beforehand. Where it is not, `log_quadrature.py` adapts to it.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import Legendre, leggauss, legvander
from numpy.typing import ArrayLike

from infocredit._validation import Floats, Indices
from infocredit.numerics.adaptive import Panels

#: Stands in for ln 0 where −inf would give a NaN.
LOG_ZERO = -1e300
#: A term whose logarithm lies this far below the largest adds nothing. Further down, exp takes twice as long.
LOG_NEGLIGIBLE = -500.0


class Rule(NamedTuple):
    """Nodes and weights of several integrals, laid end to end; `row` says whose each node is."""

    row: Indices
    nodes: Floats
    weights: Floats


class ColumnRule(NamedTuple):
    """The same with a column of nodes and weights for each panel; `row` says whose each column is."""

    row: Indices
    nodes: Floats
    weights: Floats

    def flat(self) -> Rule:
        """Laid end to end."""
        return Rule(self.row.repeat(len(self.nodes)), self.nodes.T.ravel(), self.weights.T.ravel())


@cache
def unit_gauss(order: int) -> tuple[Floats, Floats]:
    """Gauss–Legendre nodes and weights on [0, 1]."""
    nodes, weights = leggauss(order)
    return (nodes + 1) / 2, weights / 2


def lobatto_rule(order: int) -> tuple[Floats, Floats]:
    """Gauss–Lobatto nodes on [0, 1], and the matrix from values there to Legendre coefficients, the mean first."""
    inner = Legendre.basis(order - 1).deriv().roots().real
    nodes = np.concatenate([[-1.0], inner, [1.0]])
    # The ends move in a little, since the integrand may jump there.
    return np.clip((nodes + 1) / 2, 1e-10, 1 - 1e-10), np.linalg.inv(legvander(nodes, order - 1))


def gauss_panels(
    low: ArrayLike,
    high: ArrayLike,
    order: int,
    *,
    pieces: int = 1,
    breaks: ArrayLike = (),
    row_breaks: Floats | None = None,
) -> Rule:
    """A rule for each interval from `low[i]` to `high[i]`, on the panels of `cut_intervals`."""
    row, left, right = cut_intervals(low, high, pieces=pieces, breaks=breaks, row_breaks=row_breaks)
    return Rule(row.repeat(order), *_on_panels(left, right, order))


def cut_intervals(
    low: ArrayLike, high: ArrayLike, *, pieces: int = 1, breaks: ArrayLike = (), row_breaks: Floats | None = None
) -> Panels:
    """Panels for each interval from `low[i]` to `high[i]`.

    Each is cut into equal `pieces`, and again at the shared `breaks` and at `row_breaks[i]`: wherever the integrand
    has a kink or changes its scale. An empty interval gets none.
    """
    end = np.maximum(low, high, dtype=float).reshape(-1, 1)
    start, shared = np.asarray(low, dtype=float).reshape(-1, 1), np.asarray(breaks, dtype=float).ravel()
    if shared.size:
        shared = shared[(shared > start.min(initial=np.inf)) & (shared < end.max(initial=-np.inf))]
    last = pieces + shared.size
    edges = np.empty((end.size, last + 1 + (0 if row_breaks is None else row_breaks.shape[1])))
    edges[:, :pieces] = (start.T + (end - start).T * (np.arange(pieces) / pieces)[:, None]).T
    edges[:, pieces:last], edges[:, last : last + 1] = shared, end
    if row_breaks is not None:
        edges[:, last + 1 :] = row_breaks
    np.minimum(np.maximum(edges, start, out=edges), end, out=edges)
    edges.sort(axis=1)
    # Laid end to end, with no panel from one row's last edge to the next row's first.
    flat, count = edges.ravel(), edges.shape[1]
    used = flat[1:] > flat[:-1]
    used[count - 1 :: count] = False
    panels = used.nonzero()[0]
    return Panels(panels // count, flat[panels], flat[panels + 1])


def gauss_interval(low: float, high: float, order: int, pieces: int, breaks: Floats) -> tuple[Floats, Floats]:
    """The nodes and weights of `gauss_panels` for one interval, with less overhead."""
    even = low + (high - low) * (np.arange(pieces) / pieces)
    edges = np.concatenate([even, breaks[(breaks > low) & (breaks < high)], [high]])
    edges.sort()
    used = edges[1:] > edges[:-1]
    return _on_panels(edges[:-1][used], edges[1:][used], order)


def _on_panels(left: Floats, right: Floats, order: int) -> tuple[Floats, Floats]:
    # On rows this short, dot is several times quicker than broadcasting.
    widths, (nodes, weights) = (right - left)[:, None], unit_gauss(order)
    return left.repeat(order) + widths.dot(nodes[None]).ravel(), widths.dot(weights[None]).ravel()


def row_sums(row: Indices, terms: Floats, rows: int) -> Floats:
    """Add up the terms of each row."""
    return np.bincount(row, terms, rows).astype(float, copy=False)


def log_row_sums(row: Indices, logs: Floats, rows: int) -> Floats:
    """ln Σ exp of the terms of each row; about `LOG_ZERO` for a row with none."""
    largest = np.full(rows, LOG_ZERO)
    np.maximum.at(largest, row, logs)
    return largest + np.log(np.maximum(row_sums(row, np.exp(logs - largest[row]), rows), 1.0))


def log_sum(logs: Floats, axis: int = -1) -> Floats:
    """ln Σ exp along an axis, and at least `LOG_ZERO`. On small arrays scipy's logsumexp is much slower."""
    largest = logs.max(axis=axis, keepdims=True, initial=LOG_ZERO)
    return largest.squeeze(axis) + np.log(np.exp(np.maximum(logs - largest, LOG_NEGLIGIBLE)).sum(axis=axis))


def divide(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """A ratio that is 0 where the denominator is not positive."""
    top, bottom = np.asarray(numerator, dtype=float), np.asarray(denominator, dtype=float)
    if (positive := bottom > 0).all():  # a masked division is several times slower
        return np.asarray(top / bottom)
    return np.divide(top, bottom, out=np.zeros(np.broadcast(top, bottom).shape), where=positive)
