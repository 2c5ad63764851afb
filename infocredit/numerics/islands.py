"""What the particle filters share. Their particles form independent islands, whose spread gives the standard error."""

import numpy as np

from infocredit._validation import Floats, Indices

ISLANDS = 16


def effective_size(weights: Floats) -> float:
    """How many equal weights would be as accurate."""
    shares = weights / max(weights.max(), 1e-300)
    return float(shares.sum() ** 2 / max(np.square(shares).sum(), 1.0))


def resampled(weights: Floats, size: int, shifts: Floats) -> Indices:
    """Systematic resampling: the flat positions of `size` draws from each row, in their order."""
    totals = np.cumsum(weights, axis=1)
    reached = np.ceil(totals / totals[:, -1:] * size - shifts).astype(np.intp)
    return np.repeat(np.arange(weights.size), np.diff(reached, axis=1, prepend=0).ravel()).reshape(-1, size)
