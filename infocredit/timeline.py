"""One observer followed along a scenario."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from infocredit import pricing
from infocredit._validation import DATE_TOLERANCE, Floats
from infocredit.forecast import Forecast
from infocredit.numerics.runs import distinct

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("survival", "spread", "intensity", "default_rate", "compensator")


class Timeline:
    """An observer's beliefs on many dates, as arrays that are computed when first read. Made by `model.timeline`.

    Each array has an entry for each of `times`. `survival`, `spread` and `bond_price` look ahead to `maturity`, and
    `default_rate` looks ahead by `window` years. `compensator` and `alive_given_news` look back: they are the two
    objects of the hazard-process approach in Bielecki and Rutkowski, "Credit Risk: Modeling, Valuation and Hedging".

    Examples
    --------
    A report at half a year shows that a firm has done well, so both its survival and Z rise on that day.

    >>> firm = ic.BlackCox(value=100, drift=0.03, volatility=0.3, barrier=70)
    >>> history = ic.Scenario(times=[0, 0.5, 1], values=[100, 110, 105])
    >>> timeline = firm.timeline(ic.DInvestor([0.5]), history, maturity=1, times=[0, 0.49, 0.5])
    >>> timeline.survival.round(3).tolist()
    [0.751, 0.83, 0.964]
    >>> timeline.alive_given_news.round(3).tolist()
    [1.0, 0.905, 0.999]
    """

    def __init__(
        self,
        times: Floats,
        maturity: float,
        window: float,
        default_time: float,
        forecast: Callable[[Floats], Forecast],
        compensator: Callable[[Floats], Floats],
        alive_given_news: Callable[[Floats], Floats] | None = None,
    ) -> None:
        self.times = times
        self.times.flags.writeable = False
        self.maturity = maturity
        self.window = window
        self._default_time = default_time
        self._make_forecast = forecast
        self._make_compensator = compensator
        self._make_alive_given_news = alive_given_news
        self._alive = times < default_time - DATE_TOLERANCE
        self._dates, self._date_index = distinct(times[self._alive])

    @cached_property
    def survival(self) -> Floats:
        """P(τ > maturity | what is seen) on each date; 0 after default."""
        return self._on_times(lambda: np.exp(self._log_survival), 0.0)

    @cached_property
    def spread(self) -> Floats:
        """The zero-recovery spread to the maturity; NaN after default."""
        return self.spread_with(0.0)

    @cached_property
    def intensity(self) -> Floats:
        """The short spread: the limit of `spread` as the maturity falls to each date. It is 0 after default."""
        return self._on_times(lambda: self._intensity, 0.0)

    @cached_property
    def default_rate(self) -> Floats:
        """−ln P(τ > t + window)/window, which stands in where there is no intensity; NaN after default."""

        def rate() -> Floats:
            logs = self._forecast.log_survival(self._dates[:, None] + self.window)[:, 0]
            return (0.0 - np.minimum(logs, 0.0)) / self.window

        return self._on_times(rate, math.nan)

    @cached_property
    def compensator(self) -> Floats:
        """The predictable A that makes 1{τ ≤ t} − A(t) a martingale. It starts at 0 and stops at default."""
        dates, index = distinct(np.where(self._alive, self.times, self._default_time))
        if not dates.any():
            return np.zeros(self.times.size)
        return np.maximum.accumulate(np.maximum(self._make_compensator(dates), 0.0))[index]

    @cached_property
    def alive_given_news(self) -> Floats:
        """Z = P(τ > t | F_t), Azéma's supermartingale: the share of her scenarios that are still alive.

        F_t is what the observer sees but for default itself, so Z runs on after default. It starts at 1. A model
        that has no formula for this observer raises a `ValueError`.
        """
        if self._make_alive_given_news is None:
            raise ValueError("alive_given_news needs a timeline that was made by model.timeline")
        dates, index = distinct(self.times)
        return np.clip(self._make_alive_given_news(dates), 0.0, 1.0)[index] if dates.size else dates

    def spread_with(self, recovery: float) -> Floats:
        """The spread on each date for a `recovery` paid at maturity; NaN after default."""
        tenors, recovery = self._tenors(self._dates), pricing.checked_recovery(recovery)
        return self._on_times(
            lambda: pricing.spread(self._log_survival, tenors, recovery, lambda: self._intensity), math.nan
        )

    def bond_price(self, rate: pricing.Rate = 0.0, recovery: float = 0.0) -> Floats:
        """The price on each date of a zero-coupon bond whose `recovery` is paid at maturity."""
        return pricing.bond_price(self.survival, self._tenors(self.times), rate, pricing.checked_recovery(recovery))

    def to_frame(self) -> pd.DataFrame:
        """A table of time, survival, spread, intensity, default_rate and compensator."""
        import pandas as pd

        return pd.DataFrame({"time": self.times} | {name: getattr(self, name) for name in _COLUMNS})

    @cached_property
    def _forecast(self) -> Forecast:
        return self._make_forecast(self._dates)

    @cached_property
    def _log_survival(self) -> Floats:
        logs = self._forecast.log_survival(np.array([[self.maturity]]))[:, 0]
        return np.where(self._tenors(self._dates) > 0, np.minimum(logs, 0.0), 0.0)

    @cached_property
    def _intensity(self) -> Floats:
        return self._forecast.intensity()

    def _tenors(self, dates: Floats) -> Floats:
        return np.where(self.maturity - dates > DATE_TOLERANCE, self.maturity - dates, 0.0)

    def _on_times(self, while_alive: Callable[[], Floats], after_default: float) -> Floats:
        result = np.full(self.times.size, after_default)
        if self._dates.size:
            result[self._alive] = while_alive()[self._date_index]
        return result

    def __repr__(self) -> str:
        return f"<Timeline of {self.times.size} dates to maturity {self.maturity:g}>"
