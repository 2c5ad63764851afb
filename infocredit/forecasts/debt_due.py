"""The forecast for a firm that can default on one date only."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from infocredit import brownian
from infocredit._validation import DATE_TOLERANCE, Floats
from infocredit.forecasts.value_law import ValueForecast


@dataclass(frozen=True)
class DebtDueForecast(ValueForecast):
    """Heights are above the debt, which is `due` on one date."""

    due: float

    def log_survival(self, maturities: Floats) -> Floats:
        due = self.due - DATE_TOLERANCE
        return np.where((self.times[:, None] < due) & (maturities >= due), self._log_repayment()[:, None], 0.0)

    def intensity(self) -> Floats:
        return np.zeros(self.times.size)

    def density(self, heights: Floats, date: float) -> Floats:
        start, span, to_due = self.gaps[0], date - self.seen[0], self.due - self.seen[0]
        log_density = brownian.log_normal_density(heights, start + self.log_drift * span, self.volatility * span**0.5)
        if DATE_TOLERANCE < to_due < span - DATE_TOLERANCE:
            # Given both ends, the height on the debt's maturity lies on a Brownian bridge.
            mean = start + (heights - start) * to_due / span
            log_density = log_density + log_ndtr(mean / (self.volatility * math.sqrt(to_due * (1 - to_due / span))))
        if to_due > DATE_TOLERANCE and self.due <= self.times[0] + DATE_TOLERANCE:
            log_density = log_density - self._log_repayment()[0]
        return np.exp(log_density)

    def height_range(self, date: float, reach: float) -> tuple[float, float]:
        def after(start: float, span: float, above: float = -math.inf) -> tuple[float, float]:
            mean, deviation = start + self.log_drift * span, self.volatility * math.sqrt(span)
            low, high = brownian.normal_range(mean, deviation, reach, above)
            return float(low), float(high)

        if not self.seen[0] + DATE_TOLERANCE < self.due <= date + DATE_TOLERANCE:
            return after(self.gaps[0], date - self.seen[0])
        low, high = after(self.gaps[0], self.due - self.seen[0], above=0.0)
        since_due = max(date - self.due, 0.0)
        return after(low, since_due)[0], after(high, since_due)[1]

    def steep_heights(self, date: float, width: float) -> Floats:
        return self.volatility * math.sqrt(max(date - self.due, 0.0)) * np.arange(-6.0, 7.0, 2.0)

    def _log_repayment(self) -> Floats:
        """ln P(X_M ≥ debt | X_u)."""
        span = np.maximum(self.due - self.seen, DATE_TOLERANCE)
        return log_ndtr((self.gaps + self.log_drift * span) / (self.volatility * np.sqrt(span)))
