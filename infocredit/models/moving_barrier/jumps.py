"""Sudden rises of the barrier."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from infocredit._immutable import Immutable
from infocredit._validation import Floats, require_law, whole_number
from infocredit.numerics.random_streams import random_stream
from infocredit.scenario import Scenario

MAX_PARTICLES = 1_000_000
MAX_JUMPS = 1_000  # expected in one history or forecast
MAX_RUNNING = 20  # ramps expected to run at once
_ARRIVALS, _SIZES = 10, 11


@dataclass(frozen=True, repr=False)
class Jumps(Immutable):
    """Jumps that come at a Poisson `rate`, have the law `size`, and lift the barrier evenly over `ramp` years.

    `size` is a frozen continuous scipy distribution. Beliefs are then simulated, with this many `particles` and this
    `seed`, and have a standard error.
    """

    rate: float
    size: Any
    ramp: float
    particles: int = 32_768
    seed: int = 0

    def __post_init__(self) -> None:
        self._require_number("rate", at_least=0, at_most=100)
        require_law("size", self.size)
        self._require_number("ramp", at_least=1e-6, at_most=100)
        if self.rate * self.ramp > MAX_RUNNING:
            raise ValueError(
                f"rate × ramp, the number of jumps under way at once, must be at most {MAX_RUNNING}, "
                f"got {self.rate:g} × {self.ramp:g}"
            )
        self._set("particles", whole_number("particles", self.particles, at_least=256, at_most=MAX_PARTICLES))
        self._set("seed", whole_number("seed", self.seed))

    def _require_few(self, years: float) -> None:
        if self.rate * years > MAX_JUMPS:
            raise ValueError(
                f"jumps at rate={self.rate:g} over a horizon or maturity of {years:g} years number "
                f"{self.rate * years:,.0f}; the limit is {MAX_JUMPS:,}"
            )

    @cached_property
    def _size_at(self) -> Callable[[Floats], Floats]:
        """The quantile function of `size`. A walk calls it so often that scipy's checks would take a fifth of it."""
        from scipy import stats  # slow to import, but `size` has come from it

        if type(self.size.dist) is not type(stats.expon):
            return self.size.ppf
        least, median = self.size.ppf([0.0, 0.5]).tolist()
        return lambda ranks: least - (median - least) / math.log(2) * np.log1p(-ranks)

    def _draw(self, horizon: float, seed: int) -> tuple[Floats, Floats]:
        """The dates and sizes of one history's jumps. A higher rate brings the same jumps sooner."""
        self._require_few(horizon)
        expected = self.rate * horizon
        arrivals = np.cumsum(random_stream(seed, _ARRIVALS).exponential(size=int(2 * expected) + 50))
        dates = arrivals[arrivals < expected] / self.rate
        return dates, self.size.ppf(random_stream(seed, _SIZES).uniform(1e-16, 1.0, dates.size))


class ScenarioWithJumps(Scenario):
    """A simulated history that also holds its barrier's jumps, of which the manager knows those under way."""

    jump_dates: Floats
    jump_sizes: Floats

    def __init__(
        self, times: ArrayLike, values: ArrayLike, barrier: ArrayLike, default_time: float, jumps: tuple[Floats, Floats]
    ) -> None:
        super().__init__(times, values, barrier, default_time)
        for name, array in zip(("jump_dates", "jump_sizes"), jumps, strict=True):
            array.flags.writeable = False
            object.__setattr__(self, name, array)
