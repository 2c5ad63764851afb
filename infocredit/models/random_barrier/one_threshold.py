"""One threshold: survival, default and the intensity are each a mean over its law, right in relative terms.

With the log value x last seen h years ago, and A(ℓ) the chance that the assets had stayed above ℓ until then,

    P(alive) = E[A(L) Ψ(h, x − L)],    P(default within the next w years) = E[A(L) (Ψ(h, x − L) − Ψ(h + w, x − L))].
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from infocredit import brownian
from infocredit._validation import DATE_TOLERANCE, Floats, Indices
from infocredit.forecast import Hidden
from infocredit.forecasts.first_passage import log_default_between, log_survival_given
from infocredit.models.random_barrier import posterior
from infocredit.models.random_barrier.forecast import HiddenBarrierForecast
from infocredit.models.random_barrier.knowledge import Knowledge, ManagerKnowledge, impossible_survival
from infocredit.models.random_barrier.law_means import REACH, UNDERFLOW, log_means
from infocredit.numerics.dates import latest_index

#: From rows, and the gaps x − ℓ for each, to the log of a probability given that the threshold is ℓ.
GivenGap = Callable[[Indices, Floats], Floats]


class OneThresholdForecast(HiddenBarrierForecast):
    """For a firm without resets. Claims are priced as with resets."""

    def log_survival(self, maturities: Floats) -> Floats:
        ahead = np.maximum(maturities - self._times[:, None], 0.0)
        if isinstance(known := self._known, ManagerKnowledge):
            gaps = (known.values - known.records)[self._states, None]
            return brownian.log_survival(ahead, gaps, *self._motion)
        dates = np.arange(self._times.size).repeat(ahead.shape[1])
        before, window, alive = self._unseen[dates], ahead.ravel(), self._log_alive[dates]

        def defaults(rows: Indices, gaps: Floats) -> Floats:
            return log_default_between(before[rows, None], window[rows, None], gaps, *self._motion)

        def log_alive_later(rows: Indices) -> Floats:
            return self._log_alive_after(dates[rows], (before + window)[rows]) - alive[rows]

        log_default = self._log_means(defaults, dates, before + window, alive - UNDERFLOW) - alive
        return log_survival_given(log_default, log_alive_later).reshape(ahead.shape)

    def intensity(self) -> Floats:
        known, states, rates = self._known, self._states, np.zeros(self._times.size)
        if isinstance(known, ManagerKnowledge):
            return rates
        just_seen, alive = self._unseen == 0, self._log_alive
        at_barrier = just_seen & known.could_be_at_barrier(states)
        dates = np.flatnonzero(~at_barrier & ~(just_seen & (known.values > known.records)[states]))
        spans = np.maximum(self._unseen[dates], 1e-12)

        def hitting(rows: Indices, gaps: Floats) -> Floats:
            return brownian.log_hitting_density(spans[rows, None], gaps, *self._motion)

        rates[dates] = np.exp(self._log_means(hitting, dates, spans, alive[dates] - UNDERFLOW) - alive[dates])
        if at_barrier.any():
            rates[at_barrier] = posterior.intensity_at_record(
                known, known.values[states[at_barrier]], alive[at_barrier]
            )
        return rates

    def hidden(self) -> Hidden | None:
        if isinstance(known := self._known, ManagerKnowledge):
            return None
        state, span, alive = self._states[0], self._unseen[0], self._log_alive[0]

        def log_likelihood(levels: Floats) -> Floats:
            unseen = brownian.log_survival(span, known.values[state] - levels, *self._motion)
            return unseen + brownian.safe_log(known.above(np.full(len(levels), state), levels)) - alive

        return posterior.of_only_threshold(self._firm, known.records[state], log_likelihood)

    @property
    def _known(self) -> Knowledge:
        return self._knowledge[0]

    @property
    def _motion(self) -> tuple[float, float]:
        return self._firm.log_drift, self._firm.volatility

    @cached_property
    def _states(self) -> Indices:
        return latest_index(self._known.seen, self._seen)

    @cached_property
    def _unseen(self) -> Floats:
        """The years from each date's last sight of the assets to the date."""
        spans = self._times - self._known.seen[self._states]
        return np.where(spans > DATE_TOLERANCE, spans, 0.0)

    @cached_property
    def _log_alive(self) -> Floats:
        _, firsts, index = np.unique(self._times, return_index=True, return_inverse=True)
        logs = self._log_alive_after(firsts, self._unseen[firsts])[index]  # a compensator repeats each report's date
        if np.isneginf(logs).any():
            raise impossible_survival(float(self._times[np.argmax(np.isneginf(logs))]))
        return logs

    def _log_alive_after(self, dates: Indices, spans: Floats) -> Floats:
        def survives(rows: Indices, gaps: Floats) -> Floats:
            return brownian.log_survival(spans[rows, None], gaps, *self._motion)

        def certain(rows: Indices, gaps: Floats) -> Floats:
            return np.zeros(gaps.shape)

        return self._log_means(survives if spans.any() else certain, dates, spans, None)

    def _log_means(self, given_gap: GivenGap, dates: Indices, spans: Floats, floor: Floats | None) -> Floats:
        """ln E[A(L) exp(given_gap)], for what happens within `spans` of the last sight on each of `dates`."""
        known, states, threshold = self._known, self._states[dates], self._firm.thresholds[0]
        values, records = known.values[states], known.records[states]
        tops = np.minimum(records, threshold.top)
        near, far = values - brownian.depth_range(spans, *self._motion, REACH, values - tops) * np.ones((2, 1))
        dips = records[:, None] - known.dips(REACH)[states, None] * np.array([0.2, 1.0])
        lows = np.minimum(np.where(spans > 0, far, tops), dips[:, -1])

        def log_given_level(rows: Indices, levels: Floats) -> Floats:
            logs = given_gap(rows, np.maximum(values[rows, None] - levels, 1e-16))  # alive, whatever rounding says
            return logs + brownian.safe_log(known.above(states[rows], levels)) if known.has_dips else logs

        cuts = np.column_stack([near, 0.55 * near + 0.45 * far, dips[:, 0]])
        return log_means(threshold, log_given_level, lows, records, cuts, floor, fine=self._fine)
