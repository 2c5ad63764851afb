"""The chance that a Brownian path clears zero over many steps, as a function of its height at one end.

Heights are in units of the volatility, so that a step's variance is its span. One more step is one integral,

    new(y) = E[old(X) · bridge(X, y)],    X normal with a mean that is linear in y.

The chance is log-concave. Its logarithm is kept as a piecewise polynomial, and each integral is taken where its own
integrand lives, so that steps of any length and chances of any size keep their relative accuracy.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.special import erfcx

from infocredit._validation import Floats, Indices
from infocredit.numerics.piecewise import Curve, fit_panels
from infocredit.numerics.quadrature import gauss_panels

#: For some end heights y: the log chance of a bridge from each height x, where `row` says which y goes with it.
Bridges = Callable[[Floats], Callable[[Indices, Floats], Floats]]

_REACH = 6.5  # standard deviations beyond which an integrand counts as zero
_TOLERANCE, _LARGE_LOG = 2e-5, 1e6  # of the fitted logarithm: absolute, and relative once it is this large
_SMALLEST = 1e-300


def log_bridge(start: Floats | float, end: Floats | float, span: float, bulge: float = 0.0) -> Floats:
    """ln(1 − exp(−2ab/h)), corrected to first order for a level that bulges up in mid-step like a parabola."""
    exponent = 2 * start * end / span
    if bulge:
        mills_ratio = math.sqrt(math.pi / 2) * erfcx((start + end) / math.sqrt(2 * span))
        exponent = exponent * np.exp(-4 * bulge / math.sqrt(span) * mills_ratio)
    return _log_rise(exponent)


def _log_rise(x: Floats | float) -> Floats:
    return np.log(-np.expm1(-np.maximum(x, _SMALLEST)))


class PathSurvival:
    """A chance (1 − exp(−y/layer))·exp(smooth(y)) of the height y > 0, where `smooth` is smooth between `edges`."""

    def __init__(self, layer: float, edges: Floats, smooth: Curve = np.zeros_like) -> None:
        self.layer, self.edges, self._smooth = layer, edges, smooth

    @classmethod
    def certain(cls) -> "PathSurvival":
        """The chance over no steps at all."""
        return cls(1e-100, np.array([0.0, 1.0]))

    @classmethod
    def from_point(cls, start: float, span: float, bulge: float, top: float) -> "PathSurvival":
        """The chance over one step whose other end is known."""
        layer = span / (2 * start)
        if bulge:
            return cls._fit(lambda y: log_bridge(start, y, span, bulge), min(layer, math.sqrt(span)), top)
        return cls(layer, _edges(min(layer, top), top))

    def log(self, heights: Floats) -> Floats:
        """The logarithm of the chance."""
        return self._smooth(heights) + _log_rise(heights / self.layer)

    def log_slope(self) -> float:
        """The logarithm of the chance's slope at zero."""
        return float(self._smooth(np.zeros(1))[0]) - math.log(self.layer)

    def extended(
        self, intercept: float, slope: float, deviation: float, span: float, top: float, bridges: Bridges
    ) -> "PathSurvival":
        """The chance over one more step, up to the height `top`, where X ~ N(intercept + slope·y, deviation²)."""
        typical = float(self._mode(np.array([intercept]), deviation)[0]) + deviation
        return self._fit(
            lambda y: self.log_expected(intercept + slope * y, deviation, span / (2 * y), bridges(y)),
            min(span / (2 * typical), math.sqrt(span)),
            top,
        )

    def earlier(self, shift: float, span: float, bulge: float, top: float) -> "PathSurvival":
        """The chance from a start one step earlier, when the step adds `shift` on average."""
        return self.extended(shift, 1.0, math.sqrt(span), span, top, straight_bridges(span, bulge))

    def log_earlier_at(self, start: float, shift: float, span: float, bulge: float = 0.0) -> float:
        """ln `earlier` at one height."""
        starts = np.array([start])
        bridge = straight_bridges(span, bulge)(starts)
        return float(self.log_expected(starts + shift, math.sqrt(span), span / (2 * starts), bridge)[0])

    def log_expected(
        self, means: Floats, deviation: float, layers: Floats, bridge: Callable[[Indices, Floats], Floats]
    ) -> Floats:
        """ln E[chance(X)·bridge(X)] for each of several normal laws; each bridge rises over its own of `layers`."""
        mode, low, high = self.window(means, deviation, _REACH)
        breaks = np.empty((means.size, self.edges.size))
        breaks[:, :-2], breaks[:, -2], breaks[:, -1] = self.edges[1:-1], 3 * layers, 12 * layers
        row, offset, weights = gauss_panels(low, high, 10, pieces=3, row_breaks=breaks - mode[:, None])
        # Measured from the mode, so that no two large numbers cancel.
        heights, pull = mode[row] + offset, (mode - means) / deviation
        steps = offset / deviation
        logs = self.log(heights) + bridge(row, heights) - steps * (steps / 2 + pull[row])
        firsts = np.searchsorted(row, np.arange(means.size))
        largest = np.maximum.reduceat(logs, firsts)
        sums = np.add.reduceat(weights * np.exp(logs - largest[row]), firsts)
        return np.log(sums / (deviation * math.sqrt(2 * math.pi))) + largest - pull**2 / 2

    def window(self, means: Floats, deviation: float, reach: float) -> tuple[Floats, Floats, Floats]:
        """The mode of normal density times chance, and the offsets from it between which that product counts."""
        heights, logs, _ = self._probes
        mode = self._mode(means, deviation)
        # The product is no wider than the normal density, and a table shows where it is much narrower.
        table = logs - 0.5 * np.square((heights - means[:, None]) / deviation)
        counts = table >= table.max(axis=1, keepdims=True) - reach**2 / 2 - 4
        padded = np.concatenate([[0.0], heights, [math.inf]])
        below, above = padded[counts.argmax(axis=1)], padded[heights.size + 1 - counts[:, ::-1].argmax(axis=1)]
        if means.min() < 0:
            # A mean far below zero squeezes it under the whole table, where it is x·exp(−x/scale).
            scale = deviation**2 / np.maximum(-means, deviation)
            squeezed = (means < 0) & (table[:, 0] >= table[:, 1])
            above = np.where(squeezed, np.minimum(above, (reach**2 / 2 + 8) * scale), above)
            mode = np.where(squeezed, scale, mode)
        mode = np.minimum(np.maximum(mode, below), above)
        return mode, np.maximum(below - mode, -reach * deviation), np.minimum(above - mode, (reach + 0.5) * deviation)

    def _mode(self, means: Floats, deviation: float) -> Floats:
        """Solve x − deviation²·(ln chance)′(x) = mean, whose left side rises with x."""
        heights, _, slopes = self._probes
        middles = (heights[1:] + heights[:-1]) / 2
        return np.maximum(np.interp(means, middles - deviation**2 * slopes, middles), means)

    @cached_property
    def _probes(self) -> tuple[Floats, Floats, Floats]:
        """Heights on every scale, the log chance there, and its slopes between them."""
        panels = self.edges.size - 1
        inside = np.interp(np.arange(5, 5 * panels + 1) / 5, np.arange(panels + 1), self.edges)
        heights = np.concatenate([inside[0] * 2.0 ** np.arange(-24, 0), inside, inside[-1] * np.array([2, 1e3, 1e6])])
        logs = self.log(heights)
        slopes = np.maximum((logs[1:] - logs[:-1]) / np.maximum(heights[1:] - heights[:-1], _SMALLEST), 0.0)
        return heights, logs, np.maximum.accumulate(slopes[::-1])[::-1]

    @classmethod
    def _fit(cls, log_chance: Curve, layer: float, top: float) -> "PathSurvival":
        def smooth_part(heights: Floats) -> Floats:
            heights = np.maximum(heights, 1e-9 * layer)
            return log_chance(heights) - _log_rise(heights / layer)

        panels = fit_panels(smooth_part, _edges(layer, top), _TOLERANCE / _LARGE_LOG, floor=_LARGE_LOG, depth=8, most=8)
        curve, top = panels.curve(), panels.edges[-1]
        # Beyond the top the logarithm runs on along its last chord, unless it has levelled off.
        before, last = curve(np.array([0.99 * top, top])).tolist()
        if (rise := last - before) < 1e-7:
            return cls(layer, panels.edges, curve)
        return cls(layer, panels.edges, lambda y: curve(y) + rise / (0.01 * top) * np.maximum(y - top, 0.0))


def straight_bridges(span: float, bulge: float = 0.0) -> Bridges:
    """The bridges over one step of a level that is straight, or nearly so."""
    return lambda ends: lambda row, starts: log_bridge(starts, ends[row], span, bulge)


def log_clear_ahead(start: float, shifts: Floats, spans: Floats) -> float:
    """The log chance of staying above zero from the height `start`, over steps that add `shifts` on average."""
    chance, fall, ahead = PathSurvival.certain(), 0.0, 0.0
    for shift, span in zip(shifts[:0:-1].tolist(), spans[:0:-1].tolist(), strict=True):
        fall, ahead = max(fall - shift, 0.0), ahead + span
        chance = chance.earlier(shift, span, 0.0, safe_height(fall, ahead))
    return chance.log_earlier_at(start, float(shifts[0]), float(spans[0]))


def safe_height(fall: float, span: float) -> float:
    """A height from which a mean `fall` over `span` years is no danger."""
    return 2 * fall + 20 * math.sqrt(span)


def _edges(layer: float, top: float) -> Floats:
    """Panels that grow threefold from the boundary layer on, until they pass the top."""
    count = max(math.ceil(math.log(top / layer, 3)), 1)
    return np.append(0.0, layer * 3.0 ** np.arange(1, count + 1))
