"""The key lemma for any firm whose future depends on the past only through today's value."""

from collections.abc import Callable, Sequence

import numpy as np

from infocredit._user_functions import entry_by_entry
from infocredit._validation import DATE_TOLERANCE, Floats, Indices
from infocredit.brownian import safe_log
from infocredit.forecast import Forecast
from infocredit.forecasts.numerical_intensity import numerical_intensity
from infocredit.numerics.dates import count_until, snapped

#: (date, value, maturity) to the survival probability of a firm that is alive on the date, with that value.
SurvivalFrom = Callable[[Floats, Floats, Floats], Floats]

_ROUNDING = 1e-9  # how far a formula may stray outside [0, 1]
_ALREADY_DEFAULTED = (
    "If the firm has defaulted by then, find_default or the scenario's default_time comes too late. A path is read as "
    "straight lines between its points, so give the date on which that line meets the barrier, not the next point's"
)


class MarkovForecast(Forecast):
    """Who last saw the value at u, and sees the firm alive at t, has survival S_u(T)/S_u(t).

    On each of `times`, u is `seen` and the value then is in `values`. A date within rounding of one of the `atoms` is
    moved onto it, since `survival_from` compares dates exactly. No result is kept: it may read a variable that changes.
    """

    def __init__(
        self, survival_from: SurvivalFrom, times: Floats, seen: Floats, values: Floats, atoms: Sequence[float]
    ) -> None:
        self._survival_from, self._values, self._atoms = survival_from, values, atoms
        self._times, self._seen = snapped(atoms, times), snapped(atoms, seen)

    def log_survival(self, maturities: Floats) -> Floats:
        ends = np.broadcast_to(snapped(self._atoms, maturities), (self._times.size, maturities.shape[1]))
        survival = self._survival(np.arange(self._times.size), np.column_stack([self._times, ends]))
        self._require_possible(survival[:, 0])
        return safe_log(survival[:, 1:]) - np.log(survival[:, :1])

    def intensity(self) -> Floats:
        so_far = self._survival(np.arange(self._times.size), self._times[:, None])[:, 0]
        self._require_possible(so_far)
        to_atom = np.append(self._atoms, np.inf)[count_until(self._atoms, self._times)] - self._times
        sees_today = self._times - self._seen <= DATE_TOLERANCE
        return numerical_intensity(self._survival, self._times, so_far, to_atom, sees_today)

    def _survival(self, rows: Indices, maturities: Floats) -> Floats:
        """S_u(T) for some of the dates. A formula is spared T = u, where most would divide by zero."""
        seen, values, ends = np.broadcast_arrays(self._seen[rows, None], self._values[rows, None], maturities)
        later, survival = ends > seen, np.ones(ends.shape)
        survival[later] = entry_by_entry("survival_from", self._survival_from, seen[later], values[later], ends[later])
        if (wrong := ~((survival >= -_ROUNDING) & (survival <= 1 + _ROUNDING))).any():
            result, date, value, maturity = (array[wrong][0] for array in (survival, seen, values, ends))
            raise ValueError(
                f"what survival_from returns must be {'at most 1' if result > 1 else 'at least 0'}, got {result:.12g} "
                f"for date={date:.12g}, value={value:.12g} and maturity={maturity:.12g}"
                + (f", where scenario has the firm alive. {_ALREADY_DEFAULTED}" if date and not result > 1 else "")
            )
        return np.clip(survival, 0.0, 1.0)

    def _require_possible(self, so_far: Floats) -> None:
        if not so_far.all():
            row = int(so_far.argmin())
            raise ValueError(
                f"scenario has the firm alive at t = {self._times[row]:g}, but survival_from gives that no chance from "
                f"the value {self._values[row]:g} on the date {self._seen[row]:g}. {_ALREADY_DEFAULTED}"
            )
