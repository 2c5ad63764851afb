"""The key lemma for any firm whose future depends on the past only through today's value."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from infocredit._validation import DATE_TOLERANCE, Floats, numbers
from infocredit.brownian import safe_log
from infocredit.forecast import Forecast
from infocredit.numerics.dates import count_until

#: (date, value, maturity) to the survival probability of a firm that is alive on the date, with that value.
SurvivalFrom = Callable[[Floats, Floats, Floats], Floats]

_STEPS = (1e-6, 1e-8, 1e-10)  # years; the shorter ones serve close to a barrier
_ROUNDING = 1e-9  # how far a formula may stray outside [0, 1]
_RARE = 1e-3  # a default probability within one step that is larger comes from a barrier, and from no rate


@dataclass(frozen=True)
class KeyLemmaForecast(Forecast):
    """Who last saw the value at u, and sees the firm alive at t, has survival S_u(T)/S_u(t)."""

    survival_from: SurvivalFrom
    times: Floats
    seen: Floats
    values: Floats
    atoms: Sequence[float]

    def log_survival(self, maturities: Floats) -> Floats:
        return self._log_from_last_sight(maturities) - self._log_survival_so_far

    def intensity(self) -> Floats:
        """Spreads over one step and two, extrapolated to 0. The step shrinks until they agree."""
        to_atom = np.append(self.atoms, np.inf)[count_until(self.atoms, self.times)] - self.times
        rates, settled = np.zeros(self.times.size), np.zeros(self.times.size, dtype=bool)
        for step in _STEPS:
            ends = self.times[:, None] + np.minimum(step, to_atom / 4)[:, None] * np.array([1.0, 2.0])
            losses = np.minimum(-self.log_survival(ends), 1.0)
            one, two = (losses / (ends - self.times[:, None])).T
            agree = (np.abs(one - two) <= 1e-3 * one + 1e-14 / step) & (losses[:, 0] < _RARE)
            rates = np.where(agree & ~settled, 2 * one - two, rates)
            settled |= agree
            if step == _STEPS[0]:
                at_barrier = (losses[:, 0] >= _RARE) & (self.times - self.seen <= DATE_TOLERANCE)
                rates = np.where(settled | at_barrier, rates, one)
            if settled.all():
                break
        if (rough := ~settled & ~at_barrier).any():
            warnings.warn(
                f"the intensity at t = {self.times[rough][0]:g} is rough: over the next {_STEPS[0]:g} years "
                "survival_from does not fall at a steady rate",
                RuntimeWarning,
                stacklevel=2,
            )
        return np.maximum(rates, 0.0)

    @cached_property
    def _log_survival_so_far(self) -> Floats:
        logs = self._log_from_last_sight(self.times[:, None])
        if np.isinf(logs).any():
            raise ValueError(
                f"scenario has the firm alive at t = {self.times[np.isinf(logs[:, 0])][0]:g}, "
                "but survival_from gives that no chance"
            )
        return logs

    def _log_from_last_sight(self, maturities: Floats) -> Floats:
        """ln S_u(T). A formula is spared T = u, where most would divide by zero."""
        seen, values, ends = np.broadcast_arrays(self.seen[:, None], self.values[:, None], maturities)
        later, logs = ends > seen, np.zeros(ends.shape)
        if later.any():
            logs[later] = safe_log(np.minimum(self._survival(seen[later], values[later], ends[later]), 1.0))
        return logs

    def _survival(self, dates: Floats, values: Floats, maturities: Floats) -> Floats:
        try:
            results = self.survival_from(dates.copy(), values.copy(), maturities.copy())
        except (TypeError, ValueError):  # it takes numbers only
            results = np.array(list(map(self.survival_from, dates, values, maturities)))
        results = numbers("what survival_from returns", results, at_least=-_ROUNDING, at_most=1 + _ROUNDING)
        if results.shape not in ((), dates.shape):
            raise ValueError(f"survival_from must return one probability for each date, got the shape {results.shape}")
        return results
