"""First passage to a known barrier (Black and Cox, "Valuing Corporate Securities")."""

from dataclasses import dataclass

import numpy as np

from infocredit import compensators
from infocredit._validation import Floats
from infocredit.forecast import Forecast
from infocredit.forecasts.known_barrier import KnownBarrierForecast, log_gaps
from infocredit.forecasts.noisy_reports import noisy_forecast
from infocredit.forecasts.sign_only import SignForecast
from infocredit.models.geometric import GeometricModel, scenario_with_default
from infocredit.numerics.paths import first_passage
from infocredit.observers import CInvestor, Delayed, DInvestor, Manager, News, Noisy, Observer, SignOnly
from infocredit.scenario import Scenario


@dataclass(frozen=True, kw_only=True, repr=False)
class BlackCox(GeometricModel):
    """Default comes when the assets first fall to a constant `barrier`, which everyone knows.

    The manager and the C-investor are one here, and see default coming. Every other observer is unsure of the
    distance to the barrier, and so has an intensity.
    """

    barrier: float

    observers = (Manager, CInvestor, DInvestor, Delayed, SignOnly, Noisy)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_number("barrier", above=0)
        if self.barrier >= self.value:
            raise ValueError(f"barrier must be below the value, {self.value:.12g}, got {self.barrier:.12g}")

    def _default_time(self, scenario: Scenario) -> float:
        return first_passage(scenario.times, scenario.values, self.barrier)

    def _simulate(self, grid: Floats, seed: int) -> Scenario:
        return scenario_with_default(*self._draw_path(grid, seed), self.barrier)

    def _forecast(self, observer: Observer, scenario: Scenario, times: Floats, *, fine: bool) -> Forecast:
        if observer.news_kind is News.SIGN:
            depth = log_gaps(scenario.values[:1], self.barrier) / self.volatility
            return SignForecast(self._log_drift, self.volatility, scenario, times, depth, np.ones(1), fine=fine)
        if observer.news_kind is News.NOISY_REPORTS:
            return noisy_forecast(self._log_drift, self.volatility, self.barrier, observer, scenario, times, fine)
        seen = observer.last_seen(times)
        gaps = log_gaps(np.interp(seen, scenario.times, scenario.values), self.barrier)
        return KnownBarrierForecast(self._log_drift, self.volatility, self.barrier, times, seen, gaps)

    def _compensator(self, observer: Observer, scenario: Scenario, times: Floats, default_time: float) -> Floats:
        if observer.sees_present:
            return compensators.jump_at(default_time, 1.0, times)
        return self._compensator_from_intensity(observer, scenario, times)
