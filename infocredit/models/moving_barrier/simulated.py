"""Forecasts with jumps. The particle filter gives the gap's law at the last report u (`particles.py`), and then

    S_u(T) = Σ weight × Ψ(T − the particle's last kink before T, its gap at that kink).

Survival is S_u(T)/S_u(t). The intensity is the density of default (`flux.py`) over S_u(t). Too few particles default
within days of t, so those spreads are interpolated between the intensity and the spread at a longer tenor.
"""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from infocredit import brownian
from infocredit._validation import Floats
from infocredit.forecast import HIDDEN_POINTS, Hidden
from infocredit.forecasts.since_last_report import SinceLastReport
from infocredit.information import Schedule
from infocredit.models.moving_barrier import flux
from infocredit.models.moving_barrier.flux_draws import FluxDraws, flux_draws
from infocredit.models.moving_barrier.forecasts import as_hidden
from infocredit.models.moving_barrier.gap import Gap
from infocredit.models.moving_barrier.jumps import Jumps
from infocredit.models.moving_barrier.particles import GapsGivenReports, JumpSizes, Lattice, Particles, Segments, walk
from infocredit.numerics.overflow import capped_exp
from infocredit.numerics.particle_filter import ISLANDS, Islands, particle_filter, probability_standard_error
from infocredit.numerics.progress import with_progress
from infocredit.numerics.quadrature import log_sum
from infocredit.scenario import Scenario

_FILTER, _AHEAD = range(2)
#: Spreads are interpolated up to the longest of these shares of `_SHORT` years within which default is at most
#: `_RARE`. Past that the particles count enough defaults, and a steep curve would not suit the interpolation.
_SHORT, _SHARES, _RARE = 0.01, 4.0 ** -np.arange(8), 0.02
_PAIRS = 250_000  # of a particle and a date, evaluated at once
_MOST_SEGMENTS_KEPT, _MOST_SPANS_KEPT = 30_000, 200
_BATCH = 4_000  # segments
_DATES_AT_ONCE = 64  # of the intensity, between two steps of the progress bar


@dataclass(frozen=True)
class ParticleSurvival:
    """S_u from the `particles` on the date u. Spans are years from u."""

    gap: Gap
    sizes: JumpSizes
    particles: Particles
    islands: Islands = field(default_factory=Islands.equal)
    #: The latest reports, this one last, and the numbers for the flux. The manager has neither, and no intensity.
    reports: tuple[flux.Report, ...] = ()
    draws: FluxDraws | None = None
    #: The state of the filter's random numbers, so that it can go on from here.
    filter_state: Mapping[str, Any] = field(default_factory=dict)
    #: What has been worked out: a small walk, under its end, the islands' survival by span, and the flux by date.
    _kept_walk: dict[float, list[Segments]] = field(default_factory=dict)
    _survival: dict[float, Floats] = field(default_factory=dict)
    _fluxes: dict[float, tuple[float, float]] = field(default_factory=dict)

    def log_survival(self, spans: Floats) -> Floats:
        return log_sum(self.log_by_island(spans))

    def hazard(self, spans: Floats) -> Floats:
        logs = self.log_by_island(spans)
        self.warn_if_degenerate(logs[-1])
        return capped_exp(self._log_flux(spans)[0] - log_sum(logs))

    def log_conditional_survival(self, so_far: Floats, tenors: Floats) -> Floats:
        """ln S_u(so_far + tenor)/S_u(so_far), for the ascending `so_far` and a row of `tenors` for each."""
        longest = self._longest_interpolated(so_far)
        rows = np.flatnonzero(((tenors > 0) & (tenors < longest[:, None] * (1 - 1e-6))).any(axis=1))
        anchors = longest[rows, None] * _SHARES
        parts = [so_far, (so_far[:, None] + tenors).ravel(), (so_far[rows, None] + anchors).ravel()]
        by_island = self.log_by_island(np.concatenate(parts))
        self.warn_if_degenerate(by_island[so_far.size - 1])
        today, logs, at_anchors = np.split(log_sum(by_island), np.cumsum([part.size for part in parts[:2]]))
        logs = logs.reshape(tenors.shape) - today[:, None]
        if rows.size:
            anchors, at_anchors = _first_rare(anchors, at_anchors.reshape(anchors.shape) - today[rows, None])
            intensities = capped_exp(self._log_flux(so_far[rows])[0] - today[rows])[:, None]
            weights = _interpolation_weights(so_far[rows, None], tenors[rows], anchors)
            spreads = (1 - weights) * intensities - weights * at_anchors / anchors
            logs[rows] = np.where(tenors[rows] < anchors, np.maximum(-tenors[rows] * spreads, at_anchors), logs[rows])
        return logs

    def standard_error(self, so_far: float, tenors: Floats) -> Floats:
        """Of that survival, on one date. Where it is interpolated, it has the errors of both ends."""
        today = np.array([so_far])
        anchors = self._longest_interpolated(today) * _SHARES
        anchors = anchors if ((tenors > 0) & (tenors < anchors[0] * (1 - 1e-6))).any() else np.empty(0)
        logs = self.log_by_island(so_far + np.concatenate([[0.0], tenors, anchors]))
        parts = np.exp(np.minimum(logs - log_sum(logs[0]), 0.0))
        degenerate, count = self.is_degenerate(logs[0]), self.particles.gaps.size
        errors = probability_standard_error(parts[1:], parts[0], count, degenerate=degenerate)
        errors, at_anchors = errors[: tenors.size], errors[tenors.size :]
        if anchors.size and not degenerate:
            anchor, log_survival = _first_rare(anchors[None], log_sum(logs[None, -anchors.size :]) - log_sum(logs[0]))
            log_flux, relative_error = self._log_flux(today)
            intensity, shares = capped_exp(log_flux - log_sum(logs[0])), tenors / anchor.item()
            # A quarter of the spread's rise is allowed for the shape that is assumed between the ends.
            shape = (log_survival.item() + anchor.item() * intensity) * (1 - shares) / 4
            ends = np.hypot(at_anchors[anchors == anchor.item()], anchor.item() * intensity * relative_error)
            errors = np.where(shares < 1, shares * np.hypot(ends, shape), errors)
        return np.where(tenors > 0, errors, 0.0)

    def is_degenerate(self, log_by_island: Floats) -> bool:
        """Whether the islands disagree on survival until today, or it has been rarer than one particle in all."""
        islands = self.islands.updated(log_by_island - self.islands.log_weights)
        return islands.degenerate or islands.log_likelihood < -math.log(self.particles.gaps.size)

    def warn_if_degenerate(self, log_by_island: Floats) -> None:
        if self.is_degenerate(log_by_island):
            warnings.warn(
                "a belief with jumps is not reliable here, and no standard error can be estimated: given these "
                "reports, survival so far is so unlikely that the particles miss the paths that do survive. Raise "
                f"particles from {self.sizes.jumps.particles:,}, or take reports that a living firm could have had",
                RuntimeWarning,
                stacklevel=2,
            )

    def log_by_island(self, spans: Floats) -> Floats:
        """ln of each island's part of the survival probability, with a row for each span."""
        known, wanted = self._survival | {0.0: self.islands.log_weights}, spans.tolist()
        if new := sorted(set(wanted) - known.keys()):
            known.update(zip(new, self._log_by_island(self.particles.date + np.array(new)), strict=True))
            if len(known) <= _MOST_SPANS_KEPT:
                self._survival.update(known)
        return np.array([known[span] for span in wanted]).reshape(-1, ISLANDS)

    def _log_by_island(self, dates: Floats) -> Floats:
        size = self.particles.gaps.size // ISLANDS
        sums = np.full(dates.size * ISLANDS, -1e300)
        for segments in self._segments(float(dates[-1])):
            who, starts, ends, gaps, log_weights, shifts, variances = segments
            firsts, lasts = dates.searchsorted(starts), dates.searchsorted(ends)
            drifts, islands, block = shifts / variances, who // size, max(_PAIRS // min(who.size, size * ISLANDS), 1)
            for low in range(firsts.min(), lasts.max(), block):
                # Each pair of a segment and a date of this block that lies in it.
                first = np.maximum(firsts, low)
                counts = np.maximum(np.minimum(lasts, low + block) - first, 0)
                segment = np.repeat(np.arange(counts.size), counts)
                date = np.arange(segment.size) + (first - np.cumsum(counts) + counts)[segment]
                logs = brownian.log_survival(dates[date] - starts[segment], gaps[segment], drifts[segment], 1.0)
                _add_logs(sums, date * ISLANDS + islands[segment], logs + log_weights[segment])
        return sums.reshape(-1, ISLANDS)

    def particles_after(self, span: float) -> Particles:
        """The particles `span` years on."""
        particles = self.particles.copy()
        if span:
            for _ in walk(self.gap, self.sizes, particles, particles.date + span, self._lattice(), stop=True):
                pass
        return particles

    def _longest_interpolated(self, so_far: Floats) -> Floats:
        """For each date, `_SHORT` or the shorter time since the report before it. For the manager it is 0."""
        if not self.reports:
            return np.zeros(so_far.size)
        before = self.particles.date - self.reports[-2].particles.date if len(self.reports) > 1 else 0.0
        return np.minimum(so_far + before, _SHORT)

    def _log_flux(self, spans: Floats) -> tuple[Floats, Floats]:
        """ln of the density of default after each span, and its standard error. There is none on the first day."""
        dates = self.particles.date + spans
        _work_out_fluxes([(self, spans)])
        logs, errors = np.transpose([self._fluxes.get(date, (-math.inf, 0.0)) for date in dates.tolist()])
        return logs, errors

    def _lattice(self) -> Lattice:
        return Lattice(self.particles.gaps.size, self.sizes.jumps.seed, _AHEAD)

    def _segments(self, end: float) -> Iterator[Segments]:
        """The particles' segments until `end`. None depends on it, so a walk that was kept serves earlier ends too."""
        if self._kept_walk and max(self._kept_walk) >= end:
            yield from self._kept_walk[max(self._kept_walk)]
            return
        rounds, count = [], 0
        for segments in _batched(walk(self.gap, self.sizes, self.particles.copy(), end, self._lattice(), stop=False)):
            yield segments
            if (count := count + segments.who.size) <= _MOST_SEGMENTS_KEPT:
                rounds.append(segments)
        if count <= _MOST_SEGMENTS_KEPT:
            self._kept_walk.clear()
            self._kept_walk[end] = rounds


def _work_out_fluxes(asked: Iterable[tuple[ParticleSurvival, Floats]]) -> None:
    """Give each curve the fluxes that it lacks, after its spans. Taken together they share the cost of each call."""
    new = [
        (curve, date)
        for curve, spans in asked
        for date in dict.fromkeys((curve.particles.date + spans).tolist())
        if date and curve.draws and date not in curve._fluxes
    ]
    parts = [new[first : first + _DATES_AT_ONCE] for first in range(0, len(new), _DATES_AT_ONCE)]
    for part in with_progress(parts, len(parts), "Dates"):
        gap, draws = part[0][0].gap, part[0][0].draws
        assert draws
        logs, errors = flux.log_flux(gap, draws, [(curve.reports, date) for curve, date in part])
        for (curve, date), log, error in zip(part, logs.tolist(), errors.tolist(), strict=True):
            curve._fluxes[date] = log, error


def _first_rare(tenors: Floats, log_survival: Floats) -> tuple[Floats, Floats]:
    """From each row of falling `tenors`, the first within which default is rare, and its log survival, as columns."""
    rare = log_survival >= -_RARE
    column = np.where(rare.any(axis=1), rare.argmax(axis=1), -1)[:, None]
    return np.take_along_axis(tenors, column, 1), np.minimum(np.take_along_axis(log_survival, column, 1), 0.0)


def _interpolation_weights(so_far: Floats, tenors: Floats, anchors: Floats) -> Floats:
    """How far the spread has gone from the intensity to that at the anchor, if the hazard is linear in √(time since u).

    That is like √tenor on the date of a report, and linear in the tenor long after it.
    """

    def mean_rise(tenors: Floats) -> Floats:
        before, after = np.sqrt(so_far), np.sqrt(so_far + tenors)
        return tenors * (2 * after + before) / np.maximum(np.square(after + before), 1e-300)

    return mean_rise(tenors) / mean_rise(anchors)


def _batched(rounds: Iterator[Segments]) -> Iterator[Segments]:
    """Join small rounds. A walk ends in many, which would cost more in calls than in arithmetic."""
    for first in rounds:
        batch, count = [first], first.who.size
        while count < _BATCH and (segments := next(rounds, None)):
            batch.append(segments)
            count += segments.who.size
        yield Segments(*map(np.concatenate, zip(*batch, strict=True)))


def _add_logs(total: Floats, cell: np.ndarray, logs: Floats) -> None:
    largest = total.copy()
    np.maximum.at(largest, cell, logs)
    total[:] = largest + np.log(np.exp(total - largest) + np.bincount(cell, np.exp(logs - largest[cell]), total.size))


def first_curve(gap: Gap, jumps: Jumps, start: float) -> ParticleSurvival:
    """The survival curve from the date 0, when the gap is `start`."""
    draws, particles = flux_draws(jumps), Particles.at_point(jumps, 0.0, start, np.empty(0), np.empty(0))
    state = np.random.default_rng([jumps.seed, _FILTER]).bit_generator.state
    return ParticleSurvival(gap, draws.sizes, particles, Islands.equal(), (flux.Report(particles),), draws, state)


def filtered(scenario: Scenario, first: ParticleSurvival, dates: Floats) -> Iterator[ParticleSurvival]:
    """The survival curve from each of the report `dates`, given that from the `first`.

    Survival so far is evidence about past jumps, and the weights carry it.
    """
    gap, sizes, reports, jumps = first.gap, first.sizes, first.reports, first.sizes.jumps
    jumps._require_few(dates[-1])
    rises, random = gap.asset_moves(scenario.value_at(dates)), np.random.default_rng(0)
    random.bit_generator.state = first.filter_state
    model = GapsGivenReports(gap, sizes, first.particles, dates, rises)
    yield first
    for generation, rise in zip(particle_filter(model, random, first.islands), rises.tolist(), strict=True):
        log_weights = np.repeat(generation.islands.log_weights - math.log(model.size), model.size)
        particles = replace(generation.resampled, log_weights=log_weights)
        reports = flux.worth_keeping([*reports, flux.Report(particles, rise, generation.log_likelihood)], jumps.ramp)
        yield ParticleSurvival(
            gap, sizes, particles, generation.islands, reports, first.draws, random.bit_generator.state
        )


class ParticleForecast(SinceLastReport):
    """`make_curves` runs the filter afresh, since particles for every report would fill the memory.

    `values` are the assets in the `reports`, or None for the manager, from whom nothing is hidden.
    """

    def __init__(
        self,
        times: Floats,
        reports: Schedule,
        values: Floats | None,
        make_curves: Callable[[], Iterable[ParticleSurvival]],
    ) -> None:
        super().__init__(times, *reports)
        self._values, self._make_curves = values, make_curves
        self._kept = list(self.at_used_reports(make_curves())) if self.used.size <= 16 else []

    def survival_curves(self) -> Iterable[ParticleSurvival]:
        return self._kept or self.at_used_reports(self._make_curves())

    def log_survival(self, maturities: Floats) -> Floats:
        tenors, curves = np.maximum(maturities - self.times[:, None], 0.0), self.survival_curves()
        pairs = zip(
            self.rows, with_progress(curves, len(self.rows), "Forecasts") if self._kept else curves, strict=True
        )
        return np.vstack([curve.log_conditional_survival(self.unseen[rows], tenors[rows]) for rows, curve in pairs])

    def intensity(self) -> Floats:
        _work_out_fluxes(zip(self._kept, (self.unseen[rows] for rows in self.rows), strict=False))
        return super().intensity()

    def standard_error(self, maturities: Floats) -> Floats:
        return self._kept[0].standard_error(float(self.unseen[0]), np.maximum(maturities[0] - self.times[0], 0.0))[None]

    def hidden(self) -> Hidden | None:
        """The particles' histogram, smoothed by a kernel that vanishes at zero as the density does."""
        if self._values is None or not self.seen[0] + self.unseen[0]:
            return None
        curve = self._kept[0]
        particles = curve.particles_after(float(self.unseen[0]))
        curve.warn_if_degenerate(log_sum(particles.log_weights.reshape(ISLANDS, -1)))
        weights = np.exp(particles.log_weights - log_sum(particles.log_weights))
        mean = float(weights @ particles.gaps)
        deviation = max(math.sqrt(weights @ np.square(particles.gaps - mean)), 1e-9 * mean)
        heights = np.linspace(max(mean - 6 * deviation, 0.0), mean + 6 * deviation, HIDDEN_POINTS)
        bins = heights.searchsorted(particles.gaps, side="right")
        masses = np.bincount(bins, weights, heights.size + 1)[1:-1]
        centres, width = (heights[1:] + heights[:-1])[masses > 0] / 2, 0.8 * deviation * weights.size**-0.2
        bells = np.exp(-0.5 * np.minimum(np.square((heights[:, None] - centres) / width), 200.0))
        density = (bells * brownian.bridge_survival(centres, heights[:, None], width**2)) @ masses[masses > 0]
        density /= max(density.sum() * (heights[1] - heights[0]), 1e-300)
        value = None if self.unseen[0] else float(self._values[self.used[0]])
        return as_hidden(heights, density, curve.gap.volatility, value)
