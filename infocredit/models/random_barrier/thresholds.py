"""One threshold's law, for y = ln(barrier/starting value): its cdf F, its density f, and where they are smooth."""

import math
import warnings
from collections.abc import Hashable
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from infocredit import brownian
from infocredit._validation import Flags, Floats
from infocredit.law_checks import law_state
from infocredit.laws import kinks, quantile, quietly, survival_function
from infocredit.models.random_barrier.resolution import Resolution
from infocredit.numerics.densities import NARROWEST, POINT_WIDTH, DensityPanels, density_panels
from infocredit.numerics.overflow import MAX_EXPONENT
from infocredit.numerics.piecewise import Curve, fit_panels, locate, subdivide
from infocredit.numerics.runs import distinct_in_order

#: The bulk of a law begins at this probability, and ends this far short of 1.
_LOWER_TAIL, _UPPER_TAIL = 1e-20, 1e-14
#: A step in y that is past all rounding, and that no forecast can see.
_STEP = 1e-12
#: A bulk narrower than this is taken to be the whole law: floats cannot follow its tails.
_NARROW_LAW = 1e-8
#: The relative error of the fitted cdf.
_CDF_TOLERANCE = 1e-9
#: The error allowed in the mass of one of the density's panels, and the total that is worth a warning.
_MASS_TOLERANCE, _NOTABLE_MASS = 1e-7, 1e-5
#: The error of the fitted ln f, and the size of ln f beyond which that error is relative.
_LOG_TOLERANCE, _LARGE_LOG = 1e-7, 1e3
#: Distances from an end of the law, at which ln f is as a rule singular.
_NEAR_END = 2.0 ** -np.arange(41)
#: First edges for panels, which grow away from the starting value.
_SCALES = np.concatenate([-(3.0 ** np.arange(5, 0, -1)), [0.0], 3.0 ** np.arange(1, 6)])
#: A panel is narrow if this many fit between the law's quartiles, and between it and the law's ends.
_SHARP, _QUARTILES = 5, np.array([0.25, 0.75])
#: The kinks that a firm with resets follows, in a timeline and in a belief. Its work grows as their square.
_MOST_KINKS = 32, 64


class ThresholdLaw:
    """F and ln f are held as piecewise polynomials, which are quick however slow scipy is.

    The law runs from `bottom` to `top`, and its bulk from `lowest` to `highest`. Barriers of 0 and below are never
    reached, so they count as `mass_at_bottom`, at a y whose exponential is the least that is safe in floats.
    """

    def __init__(self, distribution: Any, value: float) -> None:
        self.distribution, self._value = distribution, value
        with quietly():
            low, self.highest = self.log_ratio(_far_quantiles(distribution)).tolist()
            self.lowest = min(low, self.highest - _STEP)
            bottom, top = self.log_ratio(np.array(distribution.support())).tolist()
            if self.highest - self.lowest < _NARROW_LAW:
                bottom, top = self.lowest, self.highest
            self.bottom, self.top = min(bottom, self.lowest), max(top, self.highest)
            self._kinks = self._inside(self.log_ratio(kinks(distribution)))
            self._seeds = np.array([self.lowest, *self._inside(_SCALES), self.highest])
            # A call to scipy costs as much as a thousand values, so the fit starts fine.
            edges = np.append(subdivide(self._seeds, 8), self._kinks)
            fit = fit_panels(self._exact_cdf, edges, _CDF_TOLERANCE, floor=_LOWER_TAIL, depth=40, narrowest=NARROWEST)
            outside = np.array([self.bottom - _STEP, self.lowest - _STEP, self.highest + _STEP])
            self.mass_at_bottom, self._cdf_below, self._cdf_above = self._exact_cdf(outside).tolist()
        self._edges, self._curve = fit.edges, fit.curve()
        self._at_pole = fit.misfits & (np.diff(fit.edges) < POINT_WIDTH)
        self._has_pole = bool(self._at_pole.any())
        self._has_tail = self._cdf_below > self.mass_at_bottom * (1 + 1e-6) and self.bottom < self.lowest

    def log_ratio(self, amounts: Floats) -> Floats:
        """ln(amount/starting value)."""
        return np.minimum(np.maximum(brownian.safe_log(amounts / self._value), -MAX_EXPONENT), MAX_EXPONENT)

    def bulk_cdf(self, y: Floats) -> Floats:
        """F(y), but constant outside the bulk."""
        cdf = np.asarray(np.minimum(np.maximum(self._curve(y), 0.0), 1.0))
        if self._has_pole and (near := self._at_pole[locate(self._edges, y)] & self._within_bulk(y)).any():
            cdf[near] = self._cdf_at_pole(y[near])
        cdf[y <= self.lowest], cdf[y >= self.highest] = self._cdf_below, self._cdf_above
        return cdf

    def cdf(self, y: Floats) -> Floats:
        """F(y), right in relative terms in the lower tail too."""
        cdf = self.bulk_cdf(y)
        if self._has_tail and (deep := y < self.lowest).any():
            end, log_cdf = self._log_tail
            cdf[deep] = np.exp(log_cdf(y[deep])) * (y[deep] > end)
        return cdf

    def log_cdf(self, y: Floats) -> Floats:
        """ln F(y), right in relative terms where F is next to 0 or to 1."""
        cdf = self.bulk_cdf(y)
        logs = brownian.safe_log(cdf)
        if (low := cdf < 1e-15).any():
            distinct, index = distinct_in_order(y[low])  # a running minimum repeats itself
            with quietly():
                logs[low] = np.fmax(self.distribution.logcdf(self._value * np.exp(distinct)), -np.inf)[index]
        if (high := (cdf > 1 - 1e-4) & (y < self.top)).any():
            distinct, index = distinct_in_order(y[high])
            with quietly():
                logs[high] = np.log1p(-survival_function(self.distribution, self._value * np.exp(distinct)))[index]
        return logs

    def log_density(self, y: Floats) -> Floats:
        """ln f(y); −inf right on a pole, and on a `top` at which f vanishes."""
        logs = self._fitted_log_density(y)
        if (unfitted := np.isnan(logs)).any():
            logs[unfitted] = -np.inf
            if (unfitted := unfitted & (y < self.top)).any():
                logs[unfitted] = self._exact_log_density(y[unfitted])
        return logs

    def rough_quantile(self, probabilities: Floats) -> Floats:
        """Roughly the inverse of `cdf`: good enough to place the edge of a panel."""
        return np.interp(probabilities, *self._quantiles)

    def rough_tail(self, y: Floats, share: float) -> Floats:
        """Roughly the log barrier below which that `share` of F(y) lies."""
        cdf, points = self._quantiles
        return self.rough_quantile(share * np.interp(y, points, cdf))

    @cached_property
    def panels(self) -> DensityPanels:
        """From `bottom` to `top`: panels on which f is smooth, and points at its poles, whose mass F gives."""
        edges = np.union1d(self._seeds, self._kinks)
        # Where the law ends just beyond its bulk, the outermost panel may as well run to that end.
        gaps, widths = np.array([edges[0] - self.bottom, self.top - edges[-1]]), np.diff(edges)[[0, -1]]
        edges[[0, -1]] = np.where(gaps < 0.1 * widths, [self.bottom, self.top], edges[[0, -1]])
        tail = self.lowest - (self.highest - self.lowest) * 8.0 ** np.arange(4 * self._has_tail)
        edges = np.unique(np.concatenate([edges, tail[tail > self.bottom], [self.bottom, self.top]]))
        with quietly():
            panels = density_panels(self._exact_log_density, self.bulk_cdf, edges, _MASS_TOLERANCE)
        if (missed := panels.mismatch[~panels.is_point & (panels.mismatch > _MASS_TOLERANCE)].sum()) > _NOTABLE_MASS:
            warnings.warn(
                f"the integral of the barrier's density did not settle on its cdf, so results may be off by "
                f"{missed:.0e}: the density is too rough",
                RuntimeWarning,
                stacklevel=2,
            )
        return panels

    @cached_property
    def is_smooth(self) -> bool:
        """Whether f has no kink and no narrow peak away from the law's ends. Either draws narrow `panels` to it."""
        left, right = self.panels.edges[:-1], self.panels.edges[1:]
        from_ends, (low, high) = np.minimum(left - self.bottom, self.top - right), self.rough_quantile(_QUARTILES)
        return not self._kinks.size and not (right - left < np.minimum(from_ends, high - low) / _SHARP).any()

    def breaks(self, margin_cdf: Curve, resolution: Resolution) -> Floats:
        """Points that cut margin_cdf(F(y)) into smooth pieces, as far down as the resolution cares."""
        return _breaks(self, margin_cdf, resolution.tolerance, resolution.floor)

    def _exact_cdf(self, y: Floats) -> Floats:
        return np.fmax(self.distribution.cdf(self._value * np.exp(y)), 0.0)

    def _exact_log_density(self, y: Floats) -> Floats:
        with np.errstate(all="ignore"):
            logs = self.distribution.logpdf(self._value * np.exp(y)) + (y + math.log(self._value))
        return np.where((logs < np.inf) & (y > self._flat_until), logs, -np.inf)

    @cached_property
    def _flat_until(self) -> float:
        """F stays at `mass_at_bottom` up to here. scipy's numerical derivative would blur an atom at 0 into this."""
        if self.mass_at_bottom < _MASS_TOLERANCE:
            return -math.inf
        with quietly():
            return float(self._edges[self._exact_cdf(self._edges) <= self.mass_at_bottom].max(initial=-math.inf))

    def _cdf_at_pole(self, y: Floats) -> Floats:
        """There one float can hold percents of the mass, so rounding to 14 digits undoes the error of exp(ln x)."""
        amounts = self._value * np.exp(y)
        unit = 10.0 ** np.minimum(13 - np.floor(np.log10(amounts)), 300)
        with quietly():
            return np.fmax(self.distribution.cdf(np.round(amounts * unit) / unit), 0.0)

    def _within_bulk(self, y: Floats) -> Flags:
        return (y > self.lowest) & (y < self.highest)

    def _inside(self, y: Floats) -> Floats:
        return y[(y > self.lowest + _STEP) & (y < self.highest - _STEP)]

    @cached_property
    def _fitted_log_density(self) -> Curve:
        """NaN outside the bulk, and wherever no polynomial fits."""
        end = self.top if self.top - self.highest < 0.1 * (self.highest - self.lowest) else self.highest
        # The `panels` were held against F, so they have closed in on any narrow peak that a fit's points would miss.
        edges = np.concatenate(
            [subdivide(self._seeds, 4), self.panels.edges, self.bottom + _NEAR_END, self.top - _NEAR_END]
        )
        edges = np.clip([*edges, end], self.lowest, end)
        with quietly():
            fit = fit_panels(self._exact_log_density, edges, _LOG_TOLERANCE / _LARGE_LOG, floor=_LARGE_LOG, depth=2)
            # Right by an end a misfit is the rounding of scipy's own values, which are then no better.
            by_end = np.minimum(fit.edges[1:] - self.bottom, self.top - fit.edges[:-1]) < 10 * NARROWEST
            fit.coefficients[:, (fit.misfits & ~by_end) | ~np.isfinite(fit.coefficients[0]).all(axis=1)] = np.nan
            return fit.curve(nan_outside=True)

    @cached_property
    def _quantiles(self) -> tuple[Floats, Floats]:
        y = subdivide(self._edges, 32)
        return np.maximum.accumulate(self.bulk_cdf(y)), y

    @cached_property
    def _log_tail(self) -> tuple[float, Curve]:
        """The y at which the lower tail leaves the range of floats, and ln F from there to the bulk."""

        def exact(y: Floats) -> Floats:
            return np.fmax(self.distribution.logcdf(self._value * np.exp(y)), -2 * MAX_EXPONENT)

        steps = (self.lowest - self.bottom) * 0.5 ** np.arange(1, 45)
        trial = np.unique(np.concatenate([self.bottom + steps, self.lowest - steps, [self.lowest]]))
        with quietly():
            edges = trial[min(max(np.count_nonzero(exact(trial) < -MAX_EXPONENT) - 1, 0), trial.size - 2) :]
            curve = fit_panels(exact, np.append(edges[::4], edges[-1]), _CDF_TOLERANCE, depth=10, most=16).curve()
        return (edges[0] if not self.mass_at_bottom else -math.inf), curve

    def _chief_kinks(self, most: int) -> Floats:
        """Of a fine histogram's kinks, the sharpest, and enough of the others to leave no wide panel."""
        middles = subdivide(np.concatenate([[self.lowest], self._kinks, [self.highest]]), 2)[1::2]
        jumps = np.abs(np.diff(np.exp(self._exact_log_density(middles))))
        evenly = np.linspace(0, self._kinks.size - 1, most // 2).astype(int)
        chief = np.union1d(np.argsort(jumps)[-most // 2 :], evenly)
        # A kink between nodes s apart costs about jump·s²/24, times the minimum's density, and with either sign.
        spacing = np.diff(self._kinks[chief], prepend=self.lowest)[np.searchsorted(chief, np.arange(jumps.size))] / 7
        error = 5 * np.linalg.norm(np.delete(jumps * spacing**2 / 24, chief))
        if error > (1e-4 if most == _MOST_KINKS[0] else 1e-5):
            warnings.warn(
                f"a histogram with {self._kinks.size + 1} such uneven bins has more kinks than a firm with resets can "
                f"follow, so survival may be off by {error:.0e}: use fewer bins",
                RuntimeWarning,
                stacklevel=2,
            )
        return self._kinks[chief]


@lru_cache(maxsize=256)
def _breaks(law: ThresholdLaw, margin_cdf: Curve, tolerance: float, floor: float) -> Floats:
    seeds, most_kinks = law._seeds, _MOST_KINKS[tolerance <= 1e-6]
    if law._kinks.size > most_kinks:
        return np.union1d(seeds, law._chief_kinks(most_kinks))
    if law._has_tail and margin_cdf(np.array(law._cdf_below)) > 1e-6 * floor:
        seeds = np.append(max(law._log_tail[0], law.bottom), seeds)
    return fit_panels(lambda y: margin_cdf(law.cdf(y)), np.append(seeds, law._kinks), tolerance, floor=floor).edges


def _far_quantiles(distribution: Any) -> Floats:
    """Quantiles as far out as scipy can find them."""
    for tails in [_LOWER_TAIL, 1 - _UPPER_TAIL], [1e-10, 1 - 1e-10], [1e-7, 1 - 1e-7]:
        with suppress(ValueError, RuntimeError):
            if not np.isnan(ends := quantile(distribution, tails)).any():
                return ends
    return np.array(distribution.support())


def threshold_law(distribution: Any, value: float) -> ThresholdLaw:
    """A slider makes a new model from the same law objects, which need not be fitted again."""
    return _fitted(distribution, law_state(distribution), value)


@lru_cache(maxsize=32)
def _fitted(distribution: Any, state: Hashable, value: float) -> ThresholdLaw:
    return ThresholdLaw(distribution, value)
