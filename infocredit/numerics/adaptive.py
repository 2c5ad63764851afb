"""Many integrals at once, each on panels that are halved wherever its own integrand is steep or bent."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from infocredit._validation import Floats, Indices
from infocredit.numerics.quadrature import row_sums

_ORDER = 13
_POINTS = chebyshev.chebpts2(_ORDER)  # with both ends, so that no step hides between two panels
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_POINTS, _ORDER - 1))
_MEANS = np.array([0.0 if degree % 2 else 1 / (1 - degree**2) for degree in range(_ORDER)]) @ _TO_CHEBYSHEV
_MOST_HALVINGS = 50


def adaptive_integrals(integrands: Callable[[Indices, Floats], Floats], edges: Floats, tolerance: float) -> Floats:
    """For each row of ascending `edges`, the integrals of m functions from its first edge to its last: shape (m, n).

    `integrands(rows, x)` takes a row of nodes for each panel and a column that says whose panel it is, and stacks the m
    functions' values. None may be negative. A panel is done when its error is below `tolerance` times the smallest of
    the row's integrals. They are probabilities, and none counts as less than 1e-6, or than 1% of the largest. No row
    depends on another.
    """
    count = edges.shape[0]
    rows = np.repeat(np.arange(count), edges.shape[1] - 1)
    left, width = edges[:, :-1].ravel(), np.diff(edges, axis=1).ravel()
    rows, left, width = rows[width > 0], left[width > 0], width[width > 0]
    totals: Floats | float = 0.0
    for halvings_left in range(_MOST_HALVINGS, -1, -1):
        values = integrands(rows[:, None], left[:, None] + width[:, None] * (_POINTS + 1) / 2)
        parts, errors = width * (values @ _MEANS), width * np.abs(values @ _TO_CHEBYSHEV[-2:].T).max(axis=(0, 2))
        so_far = totals + np.array([row_sums(rows, part, count) for part in parts])
        size = np.maximum(so_far.min(axis=0), 0.01 * so_far.max(axis=0) + 1e-6)
        rough = errors > tolerance * size[rows]
        if not (halvings_left and rough.any()):
            break
        totals = totals + np.array([row_sums(rows[~rough], part[~rough], count) for part in parts])
        rows, left, width = np.repeat(rows[rough], 2), np.repeat(left[rough], 2), np.repeat(width[rough] / 2, 2)
        left[1::2] += width[1::2]
    return np.asarray(so_far)
