"""The key lemma for a hidden barrier: who last saw the assets at u has survival S_u(T)/S_u(t)."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from infocredit import brownian
from infocredit._validation import DATE_TOLERANCE, Floats, Indices
from infocredit.forecast import Forecast, Hidden, Payoff
from infocredit.models.random_barrier import posterior
from infocredit.models.random_barrier.conditional_survival import ConditionalSurvival
from infocredit.models.random_barrier.firm import Firm
from infocredit.models.random_barrier.observations import (
    ManagerObservations,
    Observations,
    impossible_survival,
)
from infocredit.models.random_barrier.resolution import SEEN_TIERS, UNSEEN_TIERS, tiers
from infocredit.numerics.dates import latest_index
from infocredit.numerics.runs import distinct_in_order, starts_of_runs

#: On a reset date the intensity is 0 or infinite. The rate this many years later, if above `_NO_RATE`, tells which.
_JUST_AFTER, _NO_RATE = 1e-6, 1e-5


class _Part(NamedTuple):
    """The dates, by their `rows`, that share their tiers: the `sights` last seen on them, and S_u(t)."""

    conditional: ConditionalSurvival
    rows: Indices
    sights: Indices
    alive: Floats


class HiddenBarrierForecast(Forecast):
    """Forecasts on `times` by an observer who last saw the assets on `seen`, and has `observed` each period so far."""

    def __init__(self, firm: Firm, observed: list[Observations], times: Floats, seen: Floats, *, fine: bool) -> None:
        self._firm, self._observed, self._times, self._seen, self._fine = firm, observed, times, seen, fine

    def log_survival(self, maturities: Floats) -> Floats:
        ratios = np.empty((self._times.size, count := maturities.shape[1]))
        for conditional, rows, sights, alive in self._parts:
            dates = np.broadcast_to(maturities, ratios.shape)[rows].ravel()
            if shared := maturities.size == 1:
                each, index = distinct_in_order(sights)
                least = np.minimum(np.minimum.reduceat(alive, starts_of_runs(index)), 1.0)
                later = conditional.survival(each, dates[: each.size], least, shared=shared)[index]
            else:
                later = conditional.survival(sights.repeat(count), dates, alive.repeat(count))
            ratios[rows] = later.reshape(-1, count) / alive[:, None]
        return brownian.safe_log(ratios)

    def intensity(self) -> Floats:
        """−∂ ln S_u/∂T at T = t. It is infinite where the barrier has density right at the value."""
        result = np.empty(self._times.size)
        for conditional, rows, sights, alive in self._parts:
            observed, dates = conditional.observed, self._times[rows]
            just_seen = dates - observed.seen[sights] <= DATE_TOLERANCE
            just_reset = ~just_seen & (dates - self._firm.starts[self._firm.period(dates)] <= DATE_TOLERANCE)
            at_barrier = just_seen & observed.could_be_at_barrier(sights)
            usual = ~at_barrier & ~(just_seen & (observed.values[sights] > observed.running_minima[sights]))
            rates, dates = np.zeros(rows.size), dates + _JUST_AFTER * just_reset
            rates[usual] = conditional.survival(sights[usual], dates[usual], alive[usual], rates=True) / alive[usual]
            rates[just_reset] = np.where(rates[just_reset] > _NO_RATE, math.inf, 0.0)
            if at_barrier.any():
                values = observed.values[sights[at_barrier]]
                rates[at_barrier] = posterior.intensity_at_minimum(observed, values, np.log(alive[at_barrier]))
            result[rows] = np.maximum(rates, 0.0)
        return result

    def hidden(self) -> Hidden | None:
        conditional, _, sights, alive = self._parts[0]
        if isinstance(conditional.observed, ManagerObservations):
            return None
        t = float(self._times[0])
        return posterior.of_threshold(conditional.observed, int(sights[0]), t, float(alive[0]), conditional.resolution)

    def expected_payoff(self, payoff: Payoff, maturity: float) -> float:
        conditional, _, sights, alive = self._parts[0]
        return conditional.expected_payoff(sights, lambda x: payoff(self._firm.value * x), maturity) / float(alive[0])

    @cached_property
    def _parts(self) -> list[_Part]:
        periods = self._firm.period(self._seen)
        return [
            part
            for observed in self._observed
            for part in self._by_tier(observed, np.flatnonzero(periods == observed.period))
        ]

    def _by_tier(self, observed: Observations, rows: Indices) -> list[_Part]:
        """Find S_u(t) on these dates, and raise each date's tiers until they cover what is found."""
        sights, dates = latest_index(observed.seen, self._seen[rows]), self._times[rows]
        at_most = observed.barrier_cdf(observed.running_minima[sights])
        if (ruled_out := at_most < SEEN_TIERS[-1]).any():
            raise impossible_survival(float(dates[np.argmax(ruled_out)]))
        seen_tiers, unseen_tiers = tiers(at_most, SEEN_TIERS), np.zeros(rows.size, dtype=np.intp)
        parts = []
        for unseen in range(UNSEEN_TIERS.size):
            for seen in sorted(set(seen_tiers[unseen_tiers == unseen].tolist())):
                tried = np.flatnonzero((seen_tiers == seen) & (unseen_tiers == unseen))
                conditional = ConditionalSurvival(observed, (seen, unseen), fine=self._fine)
                # A compensator repeats each report's date.
                each, index = distinct_in_order(dates[tried])
                alive = conditional.survival(sights[tried][starts_of_runs(index)], each, None)[index]
                needed = tiers(alive / at_most[tried], UNSEEN_TIERS)
                # Far below its tier a result is noise, so the search goes up by two tiers at most.
                highest = max(min(unseen + 2, UNSEEN_TIERS.size - 1), unseen + 1)
                unseen_tiers[tried] = np.minimum(np.maximum(needed, unseen), highest)
                if (done := needed <= unseen).any():
                    parts.append(_Part(conditional, rows[tried[done]], sights[tried[done]], alive[done]))
        if (ruled_out := unseen_tiers == UNSEEN_TIERS.size).any():
            raise impossible_survival(float(dates[np.argmax(ruled_out)]))
        return parts
