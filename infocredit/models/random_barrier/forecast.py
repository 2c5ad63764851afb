"""The key lemma for a hidden barrier: who last saw the assets at u has survival S_u(T)/S_u(t)."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from infocredit import brownian
from infocredit._validation import DATE_TOLERANCE, Floats, Indices
from infocredit.forecast import Forecast, Hidden, Payoff
from infocredit.models.random_barrier import posterior
from infocredit.models.random_barrier.knowledge import (
    Knowledge,
    ManagerKnowledge,
    impossible_survival,
)
from infocredit.models.random_barrier.outlook import Outlook
from infocredit.models.random_barrier.resolution import SEEN_GRADES, UNSEEN_GRADES, grades
from infocredit.models.random_barrier.thresholds import Firm
from infocredit.numerics.dates import latest_index


class _Part(NamedTuple):
    """The dates, by their `rows`, that one outlook serves: the `states` last seen on them, and S_u(t)."""

    outlook: Outlook
    rows: Indices
    states: Indices
    alive: Floats


class HiddenBarrierForecast(Forecast):
    """Forecasts on `times` by an observer who last saw the assets on `seen`, and has `knowledge` of each period."""

    def __init__(self, firm: Firm, knowledge: list[Knowledge], times: Floats, seen: Floats, *, fine: bool) -> None:
        self._firm, self._knowledge, self._times, self._seen, self._fine = firm, knowledge, times, seen, fine

    def log_survival(self, maturities: Floats) -> Floats:
        ratios = np.empty((self._times.size, count := maturities.shape[1]))
        for outlook, rows, states, alive in self._parts:
            dates = np.broadcast_to(maturities, ratios.shape)[rows].ravel()
            if shared := maturities.size == 1:
                distinct, index = np.unique(states, return_inverse=True)
                least = np.ones(distinct.size)
                np.minimum.at(least, index, alive)
                later = outlook.survival(distinct, dates[: distinct.size], least, shared=shared)[index]
            else:
                later = outlook.survival(states.repeat(count), dates, alive.repeat(count))
            ratios[rows] = later.reshape(-1, count) / alive[:, None]
        return brownian.safe_log(ratios)

    def intensity(self) -> Floats:
        """−∂ ln S_u/∂T at T = t. It is infinite where the barrier has density right at the value."""
        result = np.empty(self._times.size)
        for outlook, rows, states, alive in self._parts:
            known, dates = outlook.knowledge, self._times[rows]
            just_seen = dates - known.seen[states] <= DATE_TOLERANCE
            just_reset = ~just_seen & (dates - self._firm.starts[self._firm.period(dates)] <= DATE_TOLERANCE)
            at_barrier = just_seen & known.could_be_at_barrier(states)
            usual = ~at_barrier & ~(just_seen & (known.values[states] > known.records[states]))
            rates, dates = np.zeros(rows.size), dates + 1e-6 * just_reset
            rates[usual] = outlook.survival(states[usual], dates[usual], alive[usual], rates=True) / alive[usual]
            rates[just_reset] = np.where(rates[just_reset] > 1e-5, math.inf, 0.0)
            if at_barrier.any():
                values = known.values[states[at_barrier]]
                rates[at_barrier] = posterior.intensity_at_record(known, values, np.log(alive[at_barrier]))
            result[rows] = np.maximum(rates, 0.0)
        return result

    def hidden(self) -> Hidden | None:
        outlook, _, states, alive = self._parts[0]
        if isinstance(outlook.knowledge, ManagerKnowledge):
            return None
        t = float(self._times[0])
        return posterior.of_threshold(outlook.knowledge, int(states[0]), t, float(alive[0]), outlook.resolution)

    def expected_payoff(self, payoff: Payoff, maturity: float) -> float:
        outlook, _, states, alive = self._parts[0]
        return outlook.expected_payoff(states, lambda x: payoff(self._firm.value * x), maturity) / float(alive[0])

    @cached_property
    def _parts(self) -> list[_Part]:
        periods = self._firm.period(self._seen)
        return [
            part for known in self._knowledge for part in self._graded(known, np.flatnonzero(periods == known.period))
        ]

    def _graded(self, known: Knowledge, rows: Indices) -> list[_Part]:
        """Find S_u(t) on these dates, and raise each date's grades until they cover what is found."""
        states, dates = latest_index(known.seen, self._seen[rows]), self._times[rows]
        at_most = known.chance_below(known.records[states])
        if (ruled_out := at_most < SEEN_GRADES[-1]).any():
            raise impossible_survival(float(dates[np.argmax(ruled_out)]))
        seen_grades, unseen_grades = grades(at_most, SEEN_GRADES), np.zeros(rows.size, dtype=np.intp)
        parts = []
        for unseen in range(UNSEEN_GRADES.size):
            for seen in np.unique(seen_grades[unseen_grades == unseen]).tolist():
                tried = np.flatnonzero((seen_grades == seen) & (unseen_grades == unseen))
                outlook = Outlook(known, (seen, unseen), fine=self._fine)
                # A compensator repeats each report's date.
                distinct, firsts, index = np.unique(dates[tried], return_index=True, return_inverse=True)
                alive = outlook.survival(states[tried][firsts], distinct, None)[index]
                needed = grades(alive / at_most[tried], UNSEEN_GRADES)
                # Far below its grade a result is noise, so the search goes up by two grades at most.
                highest = max(min(unseen + 2, UNSEEN_GRADES.size - 1), unseen + 1)
                unseen_grades[tried] = np.clip(needed, unseen, highest)
                if (done := needed <= unseen).any():
                    parts.append(_Part(outlook, rows[tried[done]], states[tried[done]], alive[done]))
        if (ruled_out := unseen_grades == UNSEEN_GRADES.size).any():
            raise impossible_survival(float(dates[np.argmax(ruled_out)]))
        return parts
