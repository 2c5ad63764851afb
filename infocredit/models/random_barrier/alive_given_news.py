"""Z for a hidden barrier: E[F(m₁, …, mₖ) | the observer's information], with the minima of the periods so far.

The functions here leave out the division by F(start), which says that the firm was alive on the first day.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from infocredit._validation import Floats
from infocredit.forecast import Forecast
from infocredit.forecasts.alive_given_news import from_signs
from infocredit.models.random_barrier.barrier_mean import prior_nodes
from infocredit.models.random_barrier.firm import Firm
from infocredit.models.random_barrier.observations import Observations, observed_path, observed_reports
from infocredit.models.random_barrier.resolution import FINE
from infocredit.numerics.dates import latest_index
from infocredit.observers import CInvestor, DInvestor, Observer, split_at_overtaken_reports
from infocredit.scenario import Scenario

#: From an observer and dates to her forecast in the scenario.
ForecastOf = Callable[[Observer, Floats], Forecast]

_DEAD = 1e-18  # a chance of being alive that is too small to forecast from
_NEGLIGIBLE_SHARE = 1e-12
#: Edges for the barrier's depth, in units of σ. Young excursions probe shallow depths, so the panels shrink there.
_DEPTHS = 1e-4 * 2.0 ** np.arange(22)
_SIGHTS_AT_ONCE = 2048


def from_path(firm: Firm, scenario: Scenario, seen: Floats, times: Floats, forecast: ForecastOf) -> Floats:
    """Z for one who has seen the path up to the dates `seen`."""
    return _carried(observed_path(firm, scenario, seen), seen, times, partial(forecast, CInvestor()))


def from_reports(firm: Firm, scenario: Scenario, observer: Observer, times: Floats, forecast: ForecastOf) -> Floats:
    """Z for one who reads reports."""
    parts = []
    for rows, reader in split_at_overtaken_reports(observer, times):
        reports, seen = reader.schedule(times[rows][-1]).dates, reader.last_seen(times[rows])
        observed = observed_reports(firm, scenario, seen, reports)
        parts.append(_carried(observed, seen, times[rows], partial(forecast, DInvestor(reports))))
    return np.concatenate(parts)


def _carried(
    observed: list[Observations], seen: Floats, times: Floats, forecast: Callable[[Floats], Forecast]
) -> Floats:
    """Z on the date seen last, times survival from there by the `forecast` of one who knew the same without delay."""
    alive = _when_seen(observed, seen)
    if (unseen := (times > seen) & (alive > _DEAD)).any():
        alive[unseen] *= np.exp(forecast(seen[unseen]).log_survival(times[unseen, None])[:, 0])
    return alive


def _when_seen(periods: list[Observations], seen: Floats) -> Floats:
    """The product, over the periods so far, of the chance of passing each given that the earlier ones were passed."""
    alive, earlier_periods = np.empty(seen.size), 1.0
    for observed in periods:
        rows = observed.firm.period(seen) == observed.period
        sights, index = np.unique(
            np.append(latest_index(observed.seen, seen[rows]), observed.seen.size - 1), return_inverse=True
        )
        passed = []
        for some in np.split(sights, range(_SIGHTS_AT_ONCE, sights.size, _SIGHTS_AT_ONCE)):
            minima = observed.minima(some, np.zeros(some.size), FINE)
            passed.append(earlier_periods * minima.mean(observed.barrier_cdf(minima.minimum)))
        alive[rows], earlier_periods = np.concatenate(passed)[index[:-1]], passed[-1][-1]
    return alive


def from_hidden_signs(firm: Firm, scenario: Scenario, times: Floats) -> Floats:
    """The mean, over the barrier's law, of Z for a known barrier."""
    law, volatility = firm.thresholds[0], firm.volatility
    top = min(law.top, 0.0)
    y, log_weights = prior_nodes(law, np.clip([law.bottom, top, *(-volatility * _DEPTHS)], law.bottom, top))
    matter = log_weights > log_weights.max() + math.log(_NEGLIGIBLE_SHARE)
    depths = np.maximum(-y[matter] / volatility, 1e-12)
    return from_signs(scenario, times, firm.log_drift / volatility, depths, np.exp(log_weights[matter]))
