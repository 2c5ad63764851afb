"""Random numbers that stay the same when a parameter moves."""

import numpy as np


def random_stream(seed: int, purpose: int) -> np.random.Generator:
    """One of a seed's independent streams. Drawing more from one leaves the others as they are."""
    return np.random.default_rng([purpose, seed])
