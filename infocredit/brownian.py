"""Brownian motion with drift and a constant barrier below it: the formulas that every model is made of.

Throughout, the motion m·t + σ·B(t) starts a distance `gap` (a) above the barrier and runs for a `span` (h) of years.
For assets that follow dX = X(μ dt + σ dB) it is ln X, with m = μ − σ²/2. Arrays broadcast; only `stay_above` validates.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx, log_ndtr, ndtr

from infocredit._validation import MAX_REPORTS, Flags, Floats, number, require_increasing, sequence
from infocredit.numerics.bridge_survival import log_clear_ahead

Numbers = Floats | float

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
_TINY = 1e-150  # stands in for a zero span, and its square still is a float
_MOST_DEFAULT = 0.999  # beyond which 1 minus a default probability loses digits


def log_survival(span: Numbers, gap: Numbers, drift: Numbers, volatility: float) -> Floats:
    """ln Ψ(h, a), the log probability of staying above the barrier; −inf where the gap is not positive.

    Ψ = Φ((a + mh)/σ√h) − exp(−2ma/σ²) Φ((mh − a)/σ√h). Its logarithm stays accurate where Ψ underflows.
    """
    centre, half = _in_deviations(span, gap, drift, volatility)
    default = _default(centre, half)
    result = np.asarray(np.log1p(-np.minimum(default, _MOST_DEFAULT)))
    if (unlikely := default >= _MOST_DEFAULT).any():
        result[unlikely] = _log_small_survival(centre, half, unlikely)
    return result


def default_probability(span: Numbers, gap: Numbers, drift: Numbers, volatility: float) -> Floats:
    """1 − Ψ(h, a). Quicker than `log_survival`, but with no relative accuracy in a small Ψ."""
    return _default(*_in_deviations(span, gap, drift, volatility))


def _in_deviations(span: Numbers, gap: Numbers, drift: Numbers, volatility: float) -> tuple[Floats, Floats]:
    """The `centre` c = mh/σ√h and `half` width w = a/σ√h, with which Ψ = Φ(c + w) − exp(−2cw) Φ(c − w)."""
    deviation = volatility * np.sqrt(np.maximum(span, _TINY))
    return drift * span / deviation, np.maximum(gap, 0.0) / deviation


def _default(centre: Floats, half: Floats) -> Floats:
    """1 − Ψ: the paths that end below the barrier, and by reflection those that touch it and come back."""
    ends_below = ndtr(-centre - half)
    if not np.count_nonzero(centre):  # with no drift, as many paths come back from the barrier as end below it
        return 2 * ends_below
    return ends_below + _tilted_tail(centre - half, -2 * centre * half)


def _tilted_tail(x: Numbers, tilt: Numbers) -> Floats:
    """exp(tilt) Φ(x), where the reflection principle keeps it at most 1."""
    if not (steep := np.greater_equal(tilt, 100)).any():  # nothing overflows, so the slow logarithm can be spared
        return np.exp(tilt) * ndtr(x)
    tails = np.asarray(np.exp(np.minimum(tilt, 100)) * ndtr(x))
    x, tilt = chosen(steep := np.broadcast_to(steep, tails.shape), x, tilt)
    tails[steep] = np.exp(np.minimum(log_ndtr(x) + tilt, 0.0))
    return tails


def _log_small_survival(centre: Floats, half: Floats, where: Flags) -> Floats:
    """Ψ = Φ(c + w)·(1 − R(c − w)/R(c + w)), with Mills' ratio R = Φ/φ, so that no two large terms cancel."""
    centre, half = chosen(where, centre, half)
    at_centre, below, above = log_mills(np.array([centre, centre - half, centre + half]))
    slope = np.where(centre < -1e3, -1 / np.minimum(centre, -1e3), centre + np.exp(-at_centre))
    log_ratio = np.where(half < 1e-5 * np.maximum(1.0, -centre), -2 * half * slope, below - above)
    return log_ndtr(centre + half) + safe_log(-np.expm1(log_ratio))


def log_mills(x: Floats) -> Floats:
    """ln R(x), where R = Φ/φ is Mills' ratio."""
    left = np.log(erfcx(-np.minimum(x, 0.0) / math.sqrt(2)) * math.sqrt(math.pi / 2))
    return np.where(x < 0, left, log_ndtr(x) + x**2 / 2 + LOG_ROOT_TWO_PI)


def chosen(where: Flags, *arrays: Numbers) -> list[Floats]:
    """Each array, broadcast to the shape of `where`, at the places that it marks."""
    zeros = np.zeros(where.shape)  # adding these is quicker than np.broadcast_arrays
    return [(array + zeros)[where] for array in arrays]


def safe_log(x: Numbers) -> Floats:
    """The logarithm, with −inf and no warning at 0 and below."""
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(x, 0.0))


def survival(span: Numbers, gap: Numbers, drift: float, volatility: float) -> Floats:
    """Ψ(h, a), the probability of staying above the barrier."""
    centre, half = _in_deviations(span, gap, drift, volatility)
    result = np.asarray(1 - _default(centre, half))
    if (unlikely := result <= 1 - _MOST_DEFAULT).any():
        result[unlikely] = np.exp(_log_small_survival(centre, half, unlikely))
    return result[()]


def log_normal_density(x: Numbers, mean: Numbers, deviation: Numbers) -> Floats:
    """The log density of a normal law."""
    return -0.5 * np.square((x - mean) / deviation) - np.log(deviation) - LOG_ROOT_TWO_PI


def log_hitting_density(span: Numbers, gap: Numbers, drift: Numbers, volatility: float) -> Floats:
    """The log density of the first passage time, a/(σ h^1.5) φ((a + mh)/σ√h)."""
    span = np.maximum(span, _TINY)
    return safe_log(gap) - np.log(span) + log_normal_density(gap, -drift * span, volatility * np.sqrt(span))


def hazard(span: Numbers, gap: Numbers, drift: float, volatility: float) -> Floats:
    """−∂ ln Ψ/∂h: the rate of first passage after h years without one. The gap must be positive."""
    return np.exp(log_hitting_density(span, gap, drift, volatility) - log_survival(span, gap, drift, volatility))


def depth_density(span: Numbers, depth: Numbers, drift: float, volatility: float) -> Floats:
    """∂Ψ/∂a: the density of how far the motion's minimum lies below its start. The span must be positive."""
    return _depth_densities(span, depth, drift, volatility)[0]


def depth_density_and_slope(span: Numbers, depth: Numbers, drift: float, volatility: float) -> tuple[Floats, Floats]:
    """∂Ψ/∂a and ∂²Ψ/∂a², which the backward equation ∂Ψ/∂h = m ∂Ψ/∂a + ½σ² ∂²Ψ/∂a² gives for little more work."""
    density, direct = _depth_densities(span, depth, drift, volatility)
    return density, (depth * direct / span + drift * density) * (-2 / volatility**2)


def _depth_densities(span: Numbers, depth: Numbers, drift: float, volatility: float) -> tuple[Floats, Floats]:
    """The densities of the minimum's depth and of the end's."""
    deviation = volatility * np.sqrt(span)
    tilt = 2 * drift / volatility**2
    direct = np.exp(log_normal_density(depth, -drift * span, deviation))
    reflected = _tilted_tail((drift * span - depth) / deviation, -tilt * depth)
    return np.maximum(2 * direct + tilt * reflected, 0.0), direct


def depth_range(
    span: Numbers, drift: float, volatility: float, reach: Numbers, beyond: Numbers = 0.0
) -> tuple[Floats, Floats]:
    """The depths past `beyond` that the minimum reaches, but for a tail of `reach` standard deviations."""
    return normal_range(-drift * span, volatility * np.sqrt(span), reach, beyond)


def normal_range(mean: Numbers, deviation: Numbers, reach: Numbers, above: Numbers = 0.0) -> tuple[Floats, Floats]:
    """Where, right of `above`, a normal density is within a factor exp(−reach²/2) of its largest value there."""
    width = reach * deviation
    return np.maximum(mean - width, above), np.maximum(mean + np.hypot(np.maximum(above - mean, 0.0), width), above)


def bridge_survival(start: Numbers, end: Numbers, variance: Numbers) -> Floats:
    """The probability 1 − exp(−2ab/σ²h) that a bridge from height a to height b stays above zero."""
    return -np.expm1(-2 / np.maximum(variance, _TINY) * np.maximum(start, 0.0) * np.maximum(end, 0.0))


def bridge_minimum(start: Numbers, end: Numbers, variance: Numbers, uniform: Numbers) -> Floats:
    """A bridge's exact minimum, drawn by inverting `bridge_survival` at a uniform number in (0, 1]."""
    return (start + end - np.sqrt(np.square(start - end) - 2 * variance * np.log(uniform))) / 2


def log_killed_density(span: Numbers, gap: Numbers, end: Numbers, drift: float, volatility: float) -> Floats:
    """The log density of ending at height `end` above the barrier without having touched it."""
    free = log_normal_density(end, gap + drift * span, volatility * np.sqrt(span))
    return free + safe_log(bridge_survival(gap, end, volatility**2 * span))


def stay_above(times: ArrayLike, boundary: ArrayLike, volatility: float) -> float:
    """The probability that volatility·B, from 0, stays above the straight pieces through (`times`, `boundary`).

    Bridge probabilities are integrated back from piece to piece, as in Schmidt and Novikov, "A Structural Model with
    Unobserved Default Boundary".

    Parameters
    ----------
    times : the dates of the corners, increasing from 0.
    boundary : the boundary's height on each date. One that starts at or above 0 gives 0.
    volatility : the standard deviation of a year's move.

    Examples
    --------
    >>> round(stay_above([0, 1], [-1, -1], volatility=1), 4)  # 2Φ(1) − 1
    0.6827
    """
    dates, heights = sequence("times", times), sequence("boundary", boundary)
    volatility = number("volatility", volatility, above=0)
    if not dates.size or dates[0] != 0:
        raise ValueError(f"times must start at 0, got {dates[0] if dates.size else 'none'}")
    require_increasing("times", dates)
    if heights.size != dates.size:
        raise ValueError(f"boundary must have one entry for each of the {dates.size} times, got {heights.size}")
    if dates.size > MAX_REPORTS + 1:
        raise ValueError(f"times makes {dates.size - 1:,} pieces; the limit is {MAX_REPORTS:,}")
    if heights[0] >= 0 or dates.size == 1:
        return float(heights[0] < 0)
    deviation = volatility * math.sqrt(dates[-1])
    gaps = -np.clip(heights, -1e12 * deviation, 1e12 * deviation) / deviation
    spans = np.maximum(np.diff(dates) / dates[-1], 1e-20)
    return math.exp(min(log_clear_ahead(max(gaps[0], 1e-100), np.diff(gaps), spans), 0.0))
