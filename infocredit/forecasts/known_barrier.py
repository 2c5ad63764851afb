"""The key lemma for a constant barrier that everyone knows."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from infocredit import brownian, pricing
from infocredit._validation import DATE_TOLERANCE, Floats
from infocredit.forecast import HIDDEN_POINTS, Forecast, Hidden, Payoff


@dataclass(frozen=True)
class KnownBarrierForecast(Forecast):
    """Who last saw the assets at u, a log distance a above the barrier, has survival Ψ(T − u, a)/Ψ(t − u, a)."""

    log_drift: float
    volatility: float
    barrier: float
    times: Floats
    seen: Floats
    gaps: Floats

    def log_survival(self, maturities: Floats) -> Floats:
        spans = np.maximum(maturities - self.seen[:, None], 0.0)
        to_maturity = brownian.log_survival(spans, self.gaps[:, None], self.log_drift, self.volatility)
        return to_maturity - self.log_survival_so_far[:, None]

    def intensity(self) -> Floats:
        return brownian.hazard(self._unseen, self.gaps, self.log_drift, self.volatility)

    def hidden(self) -> Hidden | None:
        span = float(self._unseen[0])
        if span <= DATE_TOLERANCE:
            return None
        heights = np.linspace(*self.height_range(span, 5.0), HIDDEN_POINTS)
        values = self.barrier * np.exp(heights)
        return Hidden(values, self._density(heights, span) / values, "value")

    def expected_payoff(self, payoff: Payoff, maturity: float) -> float:
        span = maturity - self.seen[0]
        if span <= DATE_TOLERANCE:
            return float(payoff(self.barrier * np.exp(self.gaps))[0])
        low, high = self.height_range(span, 9.0 + 2 * self.volatility * math.sqrt(span))
        level = math.log(self.barrier)
        near_barrier = level + (high - low) * 2.0 ** -np.arange(7, 20)
        return pricing.expected_payoff(
            payoff, lambda logs: self._density(logs - level, span), level + low, level + high, near_barrier
        )

    @cached_property
    def _unseen(self) -> Floats:
        return np.maximum(self.times - self.seen, 0.0)

    @cached_property
    def log_survival_so_far(self) -> Floats:
        if not self._unseen.any():
            return np.zeros(self.times.size)
        return brownian.log_survival(self._unseen, self.gaps, self.log_drift, self.volatility)

    def height_range(self, span: float, reach: float) -> tuple[float, float]:
        """The log heights above the barrier that a survivor may have, `span` years after it was last seen."""
        low, high = brownian.normal_range(self.gaps[0] + self.log_drift * span, self.volatility * span**0.5, reach)
        return float(low), float(high)

    def _density(self, heights: Floats, span: float) -> Floats:
        killed = brownian.log_killed_density(span, self.gaps[0], heights, self.log_drift, self.volatility)
        return np.exp(killed - self.log_survival_so_far[0])


def log_gaps(values: Floats, barrier: float) -> Floats:
    """ln(value/barrier) for a firm that is alive, and so kept positive where rounding says otherwise."""
    return np.maximum(np.log(values / barrier), 1e-16)
