"""Chances of default that keep their digits when they are tiny, for forecasts that average over a hidden distance."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import log_ndtr

from infocredit import brownian
from infocredit._validation import Floats, Indices


def log_default(span: Floats, gap: Floats, drift: float, volatility: float) -> Floats:
    """ln(1 − Ψ(h, a)), also where the probability underflows."""
    chances = brownian.default_probability(span, gap, drift, volatility)
    logs = brownian.safe_log(chances)
    if (tiny := (chances < 1e-280) & (span > 0)).any():
        h, a = brownian.chosen(tiny, span, gap)
        ends_below, comes_back = log_ndtr((np.array([[-drift], [drift]]) * h - a) / (volatility * np.sqrt(h)))
        logs[tiny] = np.logaddexp(ends_below, comes_back - 2 * drift * a / volatility**2)
    return logs


def log_default_between(start: Floats, window: Floats, gap: Floats, drift: float, volatility: float) -> Floats:
    """ln(Ψ(h, a) − Ψ(h + w, a)): the first passage falls in a `window` of w years that opens at `start`."""
    by_end = brownian.default_probability(start + window, gap, drift, volatility)
    chances = by_end - brownian.default_probability(start, gap, drift, volatility) if start.any() else by_end
    logs = brownian.safe_log(chances * (window > 0))
    if (cancelled := (chances < 1e-5 * by_end) & (window > 0)).any():
        h, w, a = brownian.chosen(cancelled, start, window, gap)
        # A path that reaches the barrier against the drift looks like one that drifts towards it, whose Ψ falls to 0.
        before, after = brownian.log_survival(np.array([h, h + w]), a, -abs(drift), volatility)
        with np.errstate(invalid="ignore"):  # at a gap of 0 both are −inf
            share = np.fmax(-np.expm1(after - before), 0.0)
        exact = before + brownian.safe_log(share) - 2 * max(drift, 0.0) * a / volatility**2
        midpoint = brownian.log_hitting_density(h + w / 2, a, drift, volatility) + np.log(w)
        logs[cancelled] = np.where(w < 1e-6 * h, midpoint, exact)
    return logs


def log_survival_given(log_defaults: Floats, log_survival_of: Callable[[Indices], Floats]) -> Floats:
    """ln(1 − default probability). Where default is all but sure that has lost its digits, and is asked for afresh."""
    sure = math.log(0.9)
    logs = np.log1p(-np.exp(np.minimum(log_defaults, sure)))
    if (rows := np.flatnonzero(log_defaults > sure)).size:
        logs[rows] = log_survival_of(rows)
    return logs
