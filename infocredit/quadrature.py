"""Many integrals at once, each on Gauss–Legendre panels of its own."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from infocredit._validation import Floats, Indices


class Rule(NamedTuple):
    """Nodes and weights of several integrals, laid end to end; `row` says whose each node is."""

    row: Indices
    nodes: Floats
    weights: Floats


@cache
def unit_gauss(order: int) -> tuple[Floats, Floats]:
    """Gauss–Legendre nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def gauss_panels(
    low: ArrayLike, high: ArrayLike, order: int, *, pieces: int = 1, breaks: ArrayLike = (), own: Floats | None = None
) -> Rule:
    """A rule for each interval from `low[i]` to `high[i]`.

    Each is cut into equal `pieces`, and again at the shared `breaks` and at `own[i]`: wherever the integrand has a
    kink or changes its scale. An empty interval gets no nodes.
    """
    end = np.maximum(low, high, dtype=float).reshape(-1, 1)
    start, shared = np.asarray(low, dtype=float).reshape(-1, 1), np.asarray(breaks, dtype=float).ravel()
    if shared.size:
        shared = shared[(shared > start.min(initial=np.inf)) & (shared < end.max(initial=-np.inf))]
    last = pieces + shared.size
    edges = np.empty((end.size, last + 1 + (0 if own is None else own.shape[1])))
    edges[:, :pieces] = start + (end - start) * (np.arange(pieces) / pieces)
    edges[:, pieces:last], edges[:, last : last + 1] = shared, end
    if own is not None:
        edges[:, last + 1 :] = own
    edges = np.minimum(np.maximum(edges, start), end)
    edges.sort(axis=1)
    widths = edges[:, 1:] - edges[:, :-1]
    used, (nodes, weights) = widths > 0, unit_gauss(order)
    left, width = edges[:, :-1][used][:, None], widths[used][:, None]
    row = np.arange(end.size).repeat(order * used.sum(axis=1))
    return Rule(row, (left + width * nodes).ravel(), (width * weights).ravel())


def gauss_interval(low: float, high: float, order: int, pieces: int, breaks: Floats) -> tuple[Floats, Floats]:
    """The nodes and weights of `gauss_panels` for one interval, at a third of its cost."""
    even = low + (high - low) * (np.arange(pieces) / pieces)
    edges = np.concatenate([even, breaks[(breaks > low) & (breaks < high)], [high]])
    edges.sort()
    widths, (nodes, weights) = edges[1:] - edges[:-1], unit_gauss(order)
    left, width = edges[:-1][widths > 0, None], widths[widths > 0, None]
    return (left + width * nodes).ravel(), (width * weights).ravel()


def row_sums(row: Indices, terms: Floats, rows: int) -> Floats:
    """Add up the terms of each row."""
    return np.bincount(row, terms, rows).astype(float, copy=False)


def log_sum(logs: Floats, axis: int = -1) -> Floats:
    """ln Σ exp along an axis, and at least −1e300. On small arrays scipy's logsumexp is much slower."""
    logs = np.maximum(logs, -1e300)
    largest = logs.max(axis=axis, keepdims=True)
    return largest.squeeze(axis) + np.log(np.exp(logs - largest).sum(axis=axis))


def divide(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """A ratio that is 0 where the denominator is not positive."""
    top, bottom = np.asarray(numerator, dtype=float), np.asarray(denominator, dtype=float)
    if (positive := bottom > 0).all():  # a masked division is several times slower
        return np.asarray(top / bottom)
    return np.divide(top, bottom, out=np.zeros(np.broadcast(top, bottom).shape), where=positive)
