"""What happens on a path of straight lines: first passages and spells."""

import math
from typing import NamedTuple

import numpy as np

from infocredit._validation import DATE_TOLERANCE, Floats, Indices
from infocredit.numerics.dates import latest_index


def first_passage(times: Floats, values: Floats, barrier: Floats | float) -> float:
    """The first date on which the values are at or below a barrier that is constant between points; inf if none."""
    levels = barrier + np.zeros(values.size)
    fallen = values <= levels
    fallen[1:] |= values[1:] <= levels[:-1]
    if not fallen.any():
        return math.inf
    end = int(np.argmax(fallen))
    if end == 0 or values[end] >= levels[end - 1]:
        return float(times[end])
    share = (values[end - 1] - levels[end - 1]) / (values[end - 1] - values[end])
    return float(times[end - 1] + share * (times[end] - times[end - 1]))


class Spells(NamedTuple):
    """Stretches of a path on one side of a level. A point on the level ends a spell."""

    starts: Floats
    #: +1 above, −1 below, 0 along the level itself.
    signs: Floats

    def at(self, dates: Floats) -> tuple[Indices, Floats]:
        """The spell that runs on each date, and its age. On the level the age is 0."""
        index = latest_index(self.starts, dates)
        age = dates - self.starts[index]
        return index, np.where((age > DATE_TOLERANCE) & (self.signs[index] != 0), age, 0.0)


def spells(times: Floats, heights: Floats) -> Spells:
    """Split a path that starts on the level 0 into its spells."""
    signs = np.sign(heights)
    signs[0] = 0.0
    touches = np.flatnonzero(signs == 0)
    crosses = np.flatnonzero(signs[:-1] * signs[1:] < 0)
    share = heights[crosses] / (heights[crosses] - heights[crosses + 1])
    starts = np.concatenate([times[touches], times[crosses] + share * (times[crosses + 1] - times[crosses])])
    steps = np.concatenate([touches, crosses])
    order = np.argsort(steps)
    return Spells(starts[order], np.append(signs, 0.0)[steps[order] + 1])
