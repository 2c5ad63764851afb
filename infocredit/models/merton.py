"""Merton's firm, which can default on one date only (Merton, "On the Pricing of Corporate Debt")."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import log_ndtr

from infocredit import brownian, compensators, pricing
from infocredit._validation import DATE_TOLERANCE, MAX_YEARS, Floats
from infocredit.forecast import HIDDEN_POINTS, Forecast, Hidden, Payoff
from infocredit.models.geometric import GeometricModel
from infocredit.observers import CInvestor, Delayed, DInvestor, Manager, Observer
from infocredit.scenario import Scenario


@dataclass(frozen=True, kw_only=True, repr=False)
class Merton(GeometricModel):
    """Default comes at `maturity` if the assets are then worth less than `debt`, and at no other date.

    Who last saw the assets at u puts survival past the maturity M at Φ((ln(X_u/debt) + m(M − u))/σ√(M − u)),
    with m = drift − volatility²/2. Survival is flat before M and after it, so the intensity is 0 for everyone.
    """

    debt: float
    maturity: float

    observers = (Manager, CInvestor, DInvestor, Delayed)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_number("debt", above=0)
        self._require_number("maturity", at_least=1e-6, at_most=MAX_YEARS)

    def _has_intensity(self, observer: Observer) -> bool:
        return False

    @property
    def _atoms(self) -> tuple[float, ...]:
        return (self.maturity,)

    def _default_time(self, scenario: Scenario) -> float:
        due = self.maturity <= scenario.horizon + DATE_TOLERANCE
        return self.maturity if due and scenario.value_at(self.maturity) < self.debt else math.inf

    def _simulate(self, grid: Floats, seed: int) -> Scenario:
        times, values = self._draw_path(grid, seed, self._atoms)
        return Scenario(times, values, self.debt, self._default_time(Scenario(times, values)))

    def _forecast(self, observer: Observer, scenario: Scenario, times: Floats, *, fine: bool) -> Forecast:
        seen = observer.last_seen(times)
        return _MertonForecast(self, times, seen, np.log(scenario.value_at(seen)))

    def _compensator(self, observer: Observer, scenario: Scenario, times: Floats, default_time: float) -> Floats:
        if observer.sees_present:
            return compensators.jump_at(default_time, 1.0, times)
        return compensators.atom_jumps(partial(self._forecast, observer, scenario, fine=False), self._atoms, times)


@dataclass(frozen=True)
class _MertonForecast(Forecast):
    model: Merton
    times: Floats
    seen: Floats
    log_values: Floats

    def log_survival(self, maturities: Floats) -> Floats:
        due = self.model.maturity - DATE_TOLERANCE
        return np.where((self.times[:, None] < due) & (maturities >= due), self._log_repayment()[:, None], 0.0)

    def intensity(self) -> Floats:
        return np.zeros(self.times.size)

    def hidden(self) -> Hidden | None:
        t = float(self.times[0])
        if t - self.seen[0] <= DATE_TOLERANCE:
            return None
        logs = np.linspace(*self._range(t, 5.0), HIDDEN_POINTS)
        return Hidden(np.exp(logs), self._density(logs, t) / np.exp(logs), "value")

    def expected_payoff(self, payoff: Payoff, maturity: float) -> float:
        span = maturity - self.seen[0]
        if span <= DATE_TOLERANCE:
            return float(payoff(np.exp(self.log_values))[0])
        low, high = self._range(maturity, 9.0 + 2 * self.model.volatility * math.sqrt(span))
        since_due = self.model.volatility * math.sqrt(max(maturity - self.model.maturity, 0.0))
        near_debt = math.log(self.model.debt) + since_due * np.arange(-6, 7, 2)
        return pricing.expected_payoff(payoff, lambda logs: self._density(logs, maturity), low, high, near_debt)

    def _log_repayment(self) -> Floats:
        """ln P(X_M ≥ debt | X_u)."""
        model = self.model
        span = np.maximum(model.maturity - self.seen, DATE_TOLERANCE)
        gap = self.log_values - math.log(model.debt)
        return log_ndtr((gap + model._log_drift * span) / (model.volatility * np.sqrt(span)))

    def _range(self, date: float, reach: float) -> tuple[float, float]:
        """Where the log value lies on `date` if the firm is alive."""
        model = self.model

        def after(start: float, span: float, above: float = -math.inf) -> tuple[Floats, Floats]:
            mean, deviation = start + model._log_drift * span, model.volatility * math.sqrt(span)
            return brownian.normal_range(mean, deviation, reach, above)

        if not self.seen[0] + DATE_TOLERANCE < model.maturity <= date + DATE_TOLERANCE:
            low, high = after(self.log_values[0], date - self.seen[0])
            return float(low), float(high)
        low, high = after(self.log_values[0], model.maturity - self.seen[0], math.log(model.debt))
        since_due = max(date - model.maturity, 0.0)
        return float(after(float(low), since_due)[0]), float(after(float(high), since_due)[1])

    def _density(self, logs: Floats, date: float) -> Floats:
        """The density of the log value on `date`, on the event that the firm is then alive."""
        model, start, span = self.model, self.log_values[0], date - self.seen[0]
        log_density = brownian.log_normal_density(logs, start + model._log_drift * span, model.volatility * span**0.5)
        to_due = model.maturity - self.seen[0]
        if DATE_TOLERANCE < to_due < span - DATE_TOLERANCE:
            # Given both ends, the log value on the debt's maturity lies on a Brownian bridge.
            mean = start + (logs - start) * to_due / span
            deviation = model.volatility * math.sqrt(to_due * (1 - to_due / span))
            log_density = log_density + log_ndtr((mean - math.log(model.debt)) / deviation)
        if to_due > DATE_TOLERANCE and model.maturity <= self.times[0] + DATE_TOLERANCE:
            log_density = log_density - self._log_repayment()[0]
        return np.exp(log_density)
