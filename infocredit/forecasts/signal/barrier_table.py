"""The barrier as a `Signal`'s particles need it: in the units of the state, and quick to draw below a minimum."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy.special import expit

from infocredit import brownian
from infocredit._validation import Floats
from infocredit.law_checks import law_state
from infocredit.laws import quantile
from infocredit.numerics.quadrature import log_sum
from infocredit.sampling.path_laws import Motion

#: The quantile function is tabulated on even cells of its probability's logit, so that finding a cell needs no search.
_LOWEST_LOGIT, _HIGHEST_LOGIT, _CELLS = -30.0, 14.0, 2**14
#: Quantiles of a hidden barrier that stand for all of it, each with about its own weight.
_DEEP = np.array([0.5, 0.05, 1e-3, 1e-6])


@dataclass(frozen=True)
class BarrierTable:
    """The barrier's cdf at some `states`, of which a known barrier has one, and its rise in a year."""

    states: Floats
    probabilities: Floats
    slope: float = 0.0

    @property
    def hidden(self) -> bool:
        return self.states.size > 1

    def cdf(self, states: Floats) -> Floats:
        """The probability that a hidden barrier lies below each of `states`."""
        return np.interp(states, self.states, self.probabilities)

    def draw_below(self, minima: Floats, uniforms: Floats) -> Floats:
        """Draws from a hidden barrier's law, given that it lies below `minima`."""
        chances = np.maximum(uniforms * self.cdf(minima), 1e-300)
        places = (np.log(chances / (1 - chances)) - _LOWEST_LOGIT) * (_CELLS / (_HIGHEST_LOGIT - _LOWEST_LOGIT))
        places = np.minimum(np.maximum(places, 0.0), _CELLS - 1e-6)
        cells = places.astype(np.intp)
        low, high = self._quantiles[cells], self._quantiles[cells + 1]
        return np.minimum(low + (places - cells) * (high - low), minima - 1e-12 * (1 + np.abs(minima)))

    def log_survival(self, date: float, span: float, states: Floats, drift: float) -> Floats:
        """ln of survival for `span` years from `states` on `date`. For a hidden barrier it is rough."""
        if not self.hidden:
            gaps = np.maximum(states - self.states - self.slope * date, 1e-100)
            return brownian.log_survival(span, gaps, drift - self.slope, 1.0)
        gaps = states[..., None] - self.draw_below(states[..., None], _DEEP)
        return log_sum(brownian.log_survival(span, gaps, drift, 1.0) + np.log(_DEEP))

    @cached_property
    def _quantiles(self) -> Floats:
        return np.interp(expit(np.linspace(_LOWEST_LOGIT, _HIGHEST_LOGIT, _CELLS + 1)), self.probabilities, self.states)


def known_barrier_table(motion: Motion, barrier: float, growth: float) -> BarrierTable:
    return BarrierTable(motion.state(np.array([barrier])), np.ones(1), growth / motion.volatility)


def hidden_barrier_table(motion: Motion, law: Any) -> BarrierTable:
    """The cdf given a barrier below the starting value: on quantiles for its peaks, and on even steps for its gaps."""
    barriers, probabilities = _tabulated(law, law_state(law), motion.start)
    return BarrierTable(motion.state(barriers), probabilities)


@lru_cache(maxsize=8)
def _tabulated(law: Any, state: Hashable, value: float) -> tuple[Floats, Floats]:
    """A slider makes a new model from the same law, which need not be tabulated again."""
    with np.errstate(all="ignore"):
        quantiles = quantile(law, expit(np.linspace(-14, 14, 513)) * law.cdf(value))
        steps = value * np.concatenate([np.geomspace(1e-12, 1e-3, 32), np.linspace(0, 1, 1025)])
        barriers = np.unique(np.clip(np.append(np.nan_to_num(quantiles), steps), 0.0, value))
        probabilities = np.maximum.accumulate(np.nan_to_num(law.cdf(barriers)))
    return barriers, probabilities / probabilities[-1]
