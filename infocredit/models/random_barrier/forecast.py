"""The key lemma for a hidden barrier: who last saw the assets at u has survival S_u(T)/S_u(t)."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from infocredit import brownian, pricing
from infocredit._validation import DATE_TOLERANCE, Floats, Indices
from infocredit.forecast import Forecast, Hidden, Payoff
from infocredit.models.random_barrier import posterior, tables
from infocredit.models.random_barrier.across_resets import SOBOL_POINTS, GapLaw, mean_over, past_next_reset
from infocredit.models.random_barrier.knowledge import Knowledge, ManagerKnowledge, nearest_states
from infocredit.models.random_barrier.lows import Lows
from infocredit.models.random_barrier.thresholds import FINE, NEGLIGIBLE, QUICK, QUICK_RATES, SHARP, Firm
from infocredit.numerics.overflow import MAX_EXPONENT, capped_exp
from infocredit.numerics.quadrature import row_sums


class HiddenBarrierForecast(Forecast):
    """Forecasts on `times` by an observer who last saw the assets on `seen`, and has `knowledge` of each period."""

    def __init__(
        self, firm: Firm, value: float, knowledge: list[Knowledge], times: Floats, seen: Floats, *, fine: bool
    ) -> None:
        self._firm, self._value, self._times, self._seen = firm, value, times, seen
        periods = firm.period(seen)
        self._parts = [
            (_Outlook(known, fine), rows, nearest_states(known, seen[rows]))
            for known in knowledge
            if (rows := np.flatnonzero(periods == known.period)).size
        ]

    def log_survival(self, maturities: Floats) -> Floats:
        alive = np.empty((self._times.size, maturities.shape[1]))
        for outlook, rows, states in self._parts:
            if maturities.size == 1:
                distinct, index = np.unique(states, return_inverse=True)
                alive[rows, 0] = outlook.to_one_date(distinct, float(maturities[0, 0]))[index]
            else:
                dates = np.broadcast_to(maturities, alive.shape)[rows]
                alive[rows] = outlook.to_dates(np.repeat(states, dates.shape[1]), dates.ravel()).reshape(dates.shape)
        return brownian.safe_log(alive / self._alive_now[:, None])

    def intensity(self) -> Floats:
        falling = np.empty(self._times.size)
        for outlook, rows, states in self._parts:
            falling[rows] = outlook.falling(states, self._times[rows])
        return np.maximum(falling, 0.0) / self._alive_now

    def standard_error(self, maturities: Floats) -> Floats:
        (outlook, _, states), dates = self._parts[0], maturities[0]
        sampled = self._firm.period(dates) > outlook.knowledge.period + 1
        errors = np.zeros(dates.size)
        if sampled.any():
            states, quarter = np.repeat(states, sampled.sum() + 1), SOBOL_POINTS // 4
            ratios = []
            for start in range(0, SOBOL_POINTS, quarter):
                part = _Outlook(outlook.knowledge, True, slice(start, start + quarter))
                alive = part.to_dates(states, np.append(self._times, dates[sampled]))
                ratios.append(alive[1:] / max(alive[0], NEGLIGIBLE))
            errors[sampled] = np.std(ratios, axis=0, ddof=1) / 2
        return errors[None, :]

    def hidden(self) -> Hidden | None:
        outlook, _, states = self._parts[0]
        if isinstance(outlook.knowledge, ManagerKnowledge):
            return None
        t, alive = float(self._times[0]), float(self._alive_now[0])
        return posterior.of_threshold(outlook.knowledge, int(states[0]), t, alive, self._value)

    def expected_payoff(self, payoff: Payoff, maturity: float) -> float:
        outlook, _, states = self._parts[0]
        expected = outlook.expected_payoff(states, lambda x: payoff(self._value * x), maturity)
        return expected / float(self._alive_now[0])

    @cached_property
    def _alive_now(self) -> Floats:
        """S_u(t) on each date."""
        alive = np.empty(self._times.size)
        for outlook, rows, states in self._parts:
            dates, firsts, index = np.unique(self._times[rows], return_index=True, return_inverse=True)
            alive[rows] = outlook.to_dates(states[firsts], dates)[index]  # a compensator repeats each report's date
        if alive.min() <= 2 * NEGLIGIBLE:
            raise impossible_survival(float(self._times[np.argmax(alive <= 2 * NEGLIGIBLE)]))
        return alive


def impossible_survival(t: float) -> ValueError:
    """The error for a scenario that the laws rule out."""
    return ValueError(
        f"scenario has the firm alive at t = {t:g}, but by then the laws leave no chance that the barrier is below "
        "its assets: give the scenario a barrier or a default_time, or choose laws that reach lower"
    )


class _Outlook:
    """S_u(T) from the states of one period, each by the method that suits how many resets lie between."""

    def __init__(self, knowledge: Knowledge, fine: bool, points: slice = slice(None)) -> None:
        self.knowledge, self._firm, self._fine = knowledge, knowledge.firm, fine
        self._points = points
        self._gap_laws: dict[tuple[int, int], GapLaw] = {}

    def to_dates(self, states: Indices, dates: Floats, rates: bool = False) -> Floats:
        """S_u(T) for pairs of a state and a date, or with `rates` −∂S_u/∂T."""
        known, periods = self.knowledge, self._firm.period(dates)
        spans = dates - np.where(periods > known.period, self._firm.starts[periods], known.seen[states])
        spans = np.where(spans > DATE_TOLERANCE, spans, 1e-12 if rates else 0.0)
        resolution = FINE if self._fine else QUICK_RATES if rates else QUICK
        result = np.empty(dates.size)
        for period in np.unique(periods).tolist():
            pairs = np.flatnonzero(periods == period)
            if period <= known.period and isinstance(known, ManagerKnowledge) and not rates:
                result[pairs] = known.survival(states[pairs], spans[pairs])
            elif period <= known.period:
                for chunk in _chunks(pairs, 2048):
                    lows = known.lows(states[chunk], spans[chunk], resolution)
                    result[chunk] = mean_over(lows, known.passing(known.rank(lows.level)), rates)
            elif period == known.period + 1 and not self._fine:
                for chunk in _chunks(pairs, 8):
                    result[chunk] = past_next_reset(known, states[chunk], spans[chunk], rates)
            else:
                for state in np.unique(states[pairs]).tolist():
                    for chunk in _chunks(pairs[states[pairs] == state], 2048):
                        result[chunk] = self._gap_law(state, period).survival(spans[chunk], rates)
        return result

    def to_one_date(self, states: Indices, date: float) -> Floats:
        """S_u(T) from many states to the same date."""
        known = self.knowledge
        resets = int(self._firm.period(np.array(date))) - known.period
        by_table = np.full(states.size, not self._fine and resets > 0)
        if resets == 1:
            # A table's error is absolute, and at a sharp copula's ridge it needs time on both sides to average out.
            reset = self._firm.starts[known.period + 1]
            blurred = np.minimum(date - reset, reset - known.seen[states]) > 0.1 * (
                reset - self._firm.starts[known.period]
            )
            by_table &= (known.rank(known.records[states]) > 1e-3) & (blurred | (self._firm.sharpness < SHARP))
        result = np.empty(states.size)
        result[~by_table] = self.to_dates(states[~by_table], np.full((~by_table).sum(), date))
        if by_table.any():
            table = tables.survival_table(known, date)
            for chunk in _chunks(np.flatnonzero(by_table), 256):
                result[chunk] = table.mean_from(known, states[chunk])
        return result

    def falling(self, states: Indices, dates: Floats) -> Floats:
        """−∂S_u/∂T at T = t, which is infinite where the barrier has density right at the value."""
        known, periods = self.knowledge, self._firm.period(dates)
        just_seen = dates - known.seen[states] <= DATE_TOLERANCE
        just_reset = ~just_seen & (dates - self._firm.starts[periods] <= DATE_TOLERANCE)
        at_barrier = just_seen & known.could_be_at_barrier(states)
        regular = ~at_barrier & ~(just_seen & (known.values[states] > known.records[states]))
        result = np.zeros(dates.size)
        result[regular] = self.to_dates(states[regular], (dates + 1e-6 * just_reset)[regular], rates=True)
        result[just_reset] = np.where(result[just_reset] > 1e-5, math.inf, 0.0)
        if at_barrier.any():
            result[at_barrier] = posterior.flux_from_the_top(known, known.values[states[at_barrier]])
        return result

    def expected_payoff(self, states: Indices, payoff: Payoff, maturity: float) -> float:
        """S_u(T) from one state with a payoff of the final value, relative to the start, inside the expectation."""
        known, firm = self.knowledge, self._firm
        span = max(maturity - known.seen[states[0]], DATE_TOLERANCE)
        deviation = firm.volatility * math.sqrt(span)
        resolution = FINE._replace(reach=FINE.reach + deviation)
        drifted = known.values[states[0]] + np.sort([0.0, firm.log_drift * span])
        low, high = np.clip(drifted + resolution.reach * deviation * np.array([-1, 1]), -MAX_EXPONENT, MAX_EXPONENT)
        kinks = pricing.payoff_kinks(payoff, low, high)

        def paid(lows: Lows, joint: Floats) -> Floats:
            node, ends, weights = lows.at_least(DATE_TOLERANCE).end_values(resolution, kinks)
            means = [weights[part] * payoff(capped_exp(ends[part])) for part in _slices(ends.size)]
            return known.passing(joint) * row_sums(node, np.concatenate(means), lows.row.size)

        if firm.period(np.array(maturity)) <= known.period:
            lows = known.lows(states, np.array([span]), resolution)
            return float(lows.weights() @ paid(lows, known.rank(lows.level)))
        size = float(np.abs(payoff(np.exp(np.linspace(3 * low + high, low + 3 * high, 33) / 4))).mean())
        table = tables.work_backwards(known, maturity, paid, np.linspace(low, high, 7), resolution, max(size, 1e-300))
        return float(table.mean_from(known, states, resolution)[0])

    def _gap_law(self, state: int, period: int) -> GapLaw:
        if (state, period) not in self._gap_laws:
            self._gap_laws[state, period] = GapLaw(self.knowledge, state, period, self._points)
        return self._gap_laws[state, period]


def _slices(size: int, most: int = 500_000) -> Iterator[slice]:
    return (slice(start, start + most) for start in range(0, size, most))


def _chunks(indices: Indices, most: int) -> Iterator[Indices]:
    """Pieces small enough for their nodes to stay in the processor's cache."""
    return (indices[part] for part in _slices(indices.size, most))
