"""Runs of equal neighbours. Dates come in order, so these do the work of `np.unique` with no sorting."""

import numpy as np
from numpy.typing import NDArray

from infocredit._validation import Flags, Indices


def starts_of_runs(keys: NDArray) -> Indices:
    """The positions at which a run begins."""
    return _begins(keys).nonzero()[0]


def distinct_in_order(keys: NDArray) -> tuple[NDArray, Indices]:
    """Each run's key, and the run of each of the `keys`."""
    begins = _begins(keys)
    return keys[begins], begins.cumsum() - 1


def distinct(keys: NDArray) -> tuple[NDArray, Indices]:
    """The ascending distinct keys, and the place of each of the `keys` among them. It sorts only if it must."""
    return distinct_in_order(keys) if (keys[1:] >= keys[:-1]).all() else np.unique(keys, return_inverse=True)


def _begins(keys: NDArray) -> Flags:
    begins = np.ones(keys.size, dtype=bool)
    np.not_equal(keys[1:], keys[:-1], out=begins[1:])
    return begins
