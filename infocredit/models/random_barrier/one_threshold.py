"""One threshold: survival, default and the intensity are each a mean over its law, right in relative terms.

Let y be the log barrier, x the log value that was last seen, h years ago, and m the lowest one seen. K(y) is the chance
that the assets had stayed above y until then. It is 1 for one who saw the whole path, and for the D-investor it is the
product of the Brownian bridges' chances between her reports. With Ψ(h, a) the chance of not falling by a in h years,

    P(alive today)                 = E[K(y) Ψ(h, x − y);                      y ≤ m],
    P(default in the next w years) = E[K(y) (Ψ(h, x − y) − Ψ(h + w, x − y));  y ≤ m],
    the density of default today   = E[K(y) (−∂Ψ/∂h)(h, x − y);               y ≤ m].

By the key lemma, the second over the first is 1 − survival, and the third over the first is the intensity.
`observations.py` gives x, m and K, and `barrier_mean.py` takes the means.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from infocredit import brownian
from infocredit._validation import DATE_TOLERANCE, Floats, Indices
from infocredit.forecast import Hidden
from infocredit.forecasts.first_passage import log_default_between, log_survival_given
from infocredit.models.random_barrier import posterior
from infocredit.models.random_barrier.barrier_mean import (
    FOR_BELIEF,
    FOR_TIMELINE,
    REACH,
    UNDERFLOW,
    BarrierMean,
    Stretch,
)
from infocredit.models.random_barrier.forecast import HiddenBarrierForecast
from infocredit.models.random_barrier.observations import ManagerObservations, Observations, impossible_survival
from infocredit.numerics.dates import latest_index
from infocredit.numerics.runs import distinct_in_order, starts_of_runs

#: From rows, and the gaps x − y for each, to the log of a probability given that the log barrier is y.
GivenGap = Callable[[Indices, Floats], Floats]

#: A small chance of default reaches further, since K and the prior's density may still be rising.
_DEFAULT_REACH = 7.4
#: The firm is alive, whatever rounding says.
_LEAST_GAP = 1e-16
#: Above this, F(m) is as good as its integral.
_WELL_INSIDE = 1e-6


class OneThresholdForecast(HiddenBarrierForecast):
    """For a firm without resets. Claims are priced as with resets."""

    def log_survival(self, maturities: Floats) -> Floats:
        ahead = np.maximum(maturities - self._times[:, None], 0.0)
        if isinstance(observed := self._only_period, ManagerObservations):
            gaps = (observed.values - observed.running_minima)[self._sights, None]
            return brownian.log_survival(ahead, gaps, *self._drift_and_volatility)
        which = np.arange(self._times.size).repeat(ahead.shape[1])
        before, window, alive = self._unseen[which], ahead.ravel(), self._log_alive[which]

        def defaults(rows: Indices, gaps: Floats) -> Floats:
            return log_default_between(before[rows], window[rows], gaps, *self._drift_and_volatility)

        def log_alive_later(rows: Indices) -> Floats:
            return self._log_alive_after(which[rows], (before + window)[rows]) - alive[rows]

        log_default = self._log_means(defaults, which, before + window, alive - UNDERFLOW) - alive
        return log_survival_given(log_default, log_alive_later).reshape(ahead.shape)

    def intensity(self) -> Floats:
        observed, sights, rates = self._only_period, self._sights, np.zeros(self._times.size)
        if isinstance(observed, ManagerObservations):
            return rates
        just_seen, alive = self._unseen == 0, self._log_alive
        at_barrier = just_seen & observed.could_be_at_barrier(sights)
        which = np.flatnonzero(~at_barrier & ~(just_seen & (observed.values > observed.running_minima)[sights]))
        spans = np.maximum(self._unseen[which], 1e-12)

        def hitting(rows: Indices, gaps: Floats) -> Floats:
            return brownian.log_hitting_density(spans[rows], gaps, *self._drift_and_volatility)

        rates[which] = np.exp(self._log_means(hitting, which, spans, alive[which] - UNDERFLOW) - alive[which])
        if at_barrier.any():
            rates[at_barrier] = posterior.intensity_at_minimum(
                observed, observed.values[sights[at_barrier]], alive[at_barrier]
            )
        return rates

    def hidden(self) -> Hidden | None:
        if isinstance(observed := self._only_period, ManagerObservations):
            return None
        sight, span, alive = self._sights[0], self._unseen[0], self._log_alive[0]

        def log_likelihood(log_barriers: Floats) -> Floats:
            unseen = brownian.log_survival(span, observed.values[sight] - log_barriers, *self._drift_and_volatility)
            return unseen + observed.log_stayed_above(np.full(log_barriers.shape[1], sight), log_barriers) - alive

        return posterior.of_only_threshold(self._firm, observed.running_minima[sight], log_likelihood)

    @property
    def _only_period(self) -> Observations:
        return self._observed[0]

    @property
    def _drift_and_volatility(self) -> tuple[float, float]:
        return self._firm.log_drift, self._firm.volatility

    @cached_property
    def _sights(self) -> Indices:
        return latest_index(self._only_period.seen, self._seen)

    @cached_property
    def _unseen(self) -> Floats:
        """The years from each date's last sight of the assets to the date."""
        spans = self._times - self._only_period.seen[self._sights]
        return np.where(spans > DATE_TOLERANCE, spans, 0.0)

    @cached_property
    def _log_alive(self) -> Floats:
        firsts, index = starts_of_runs(self._times), distinct_in_order(self._times)[1]
        logs = self._log_alive_after(firsts, self._unseen[firsts])[index]  # a compensator repeats each report's date
        if np.isneginf(logs).any():
            raise impossible_survival(float(self._times[np.argmax(np.isneginf(logs))]))
        return logs

    def _log_alive_after(self, which: Indices, spans: Floats) -> Floats:
        """ln E[K Ψ] over `spans` from the last sight, on `which` of the dates. If K and Ψ are 1 it is ln F(m)."""
        observed, logs, needs_mean = self._only_period, np.empty(which.size), np.ones(which.size, dtype=bool)
        if not (observed.has_bridges or spans.all()):
            cdf = observed.prior_cdf(observed.running_minima[self._sights[which]])
            logs, needs_mean = brownian.safe_log(cdf), (spans > 0) | (cdf < _WELL_INSIDE)
        which, spans = which[needs_mean], spans[needs_mean]

        def survives(rows: Indices, gaps: Floats) -> Floats:
            return brownian.log_survival(spans[rows], gaps, *self._drift_and_volatility)

        if which.size:
            logs[needs_mean] = self._log_means(survives, which, spans, None)
        return logs

    def _log_means(self, given_gap: GivenGap, which: Indices, spans: Floats, floors: Floats | None) -> Floats:
        """ln E[K(y) exp(given_gap); y ≤ m] on `which` of the dates, for what happens within `spans` of the last sight.

        A chance of default has `floors`: the logs under which it is as good as 0.
        """
        observed, sights, law = self._only_period, self._sights[which], self._firm.thresholds[0]
        values, minima = observed.values[sights], observed.running_minima[sights]
        tolerance = FOR_BELIEF if self._fine else FOR_TIMELINE
        if observed.has_bridges:
            behind = Stretch(minima, minima - observed.bridge_depths(REACH)[sights])
            mean = BarrierMean(law, minima, sights, observed.log_stayed_above, tolerance, behind)
        else:
            mean = BarrierMean(law, minima, np.zeros_like(sights), None, tolerance)
        # The barriers to which the assets can fall within the spans.
        reach, least_gaps = REACH if floors is None else _DEFAULT_REACH, values - np.minimum(minima, law.top)
        near, far = brownian.depth_range(spans, *self._drift_and_volatility, reach, least_gaps)
        ahead = Stretch(values - near, values - far)
        return mean.log_of(lambda rows, y: given_gap(rows, np.maximum(values[rows] - y, _LEAST_GAP)), ahead, floors)
