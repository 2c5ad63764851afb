"""Forecasts with jumps, from particles."""

import math
from collections.abc import Callable, Iterable, Iterator
from copy import deepcopy
from dataclasses import dataclass, replace

import numpy as np

from infocredit import brownian
from infocredit._validation import Floats
from infocredit.forecast import HIDDEN_POINTS, Hidden
from infocredit.forecasts.filtering import SinceLastReport
from infocredit.models.moving_barrier.forecasts import as_hidden
from infocredit.models.moving_barrier.gap import Gap
from infocredit.models.moving_barrier.jumps import Jumps
from infocredit.models.moving_barrier.particles import ISLANDS, Cloud, Draws, Legs, walk
from infocredit.numerics.overflow import capped_exp
from infocredit.numerics.quadrature import log_sum

_FILTER, _AHEAD = range(2)
_SHORT = 0.01  # years, within which too few of a cloud's particles default
_PAIRS = 250_000  # of a particle and a date, evaluated at once
_MOST_LEGS_KEPT = 30_000
_BATCH = 4_000  # legs


@dataclass(frozen=True)
class ParticleOutlook:
    """S_u from a cloud: each particle runs to its last kink before the date asked for, and Ψ does the rest."""

    gap: Gap
    jumps: Jumps
    cloud: Cloud
    #: ½f′(0) on the cloud's date, and the span over which the spread is interpolated from it.
    intensity: float = 0.0
    short: float = 0.0
    #: Where to keep a small walk, under its end, for an outlook that is asked several questions.
    memory: dict[float, list[Legs]] | None = None

    def log_survival(self, spans: Floats) -> Floats:
        logs = log_sum(self.log_by_island(np.maximum(spans, self.short)), axis=1)
        if spans[0] < self.short:
            early = spans[spans < self.short]
            logs[: early.size] = np.maximum(-early * self._short_spread(early, logs[0], 1.0), min(logs[0], 0.0))
        return np.where(spans > 0, logs, 0.0)

    def hazard(self, spans: Floats) -> Floats:
        if not spans[-1]:
            return np.full(spans.size, self.intensity)
        later = np.maximum(spans, self.short)
        alive, defaulting = log_sum(self._log_sums(later, brownian.log_survival, brownian.log_hitting_density), axis=2)
        rates = capped_exp(defaulting - alive)
        if spans[0] < self.short:
            early = spans[spans < self.short]
            rates[: early.size] = np.maximum(self._short_spread(early, alive[0], 1.5), 0.0)
        return rates

    def log_by_island(self, spans: Floats) -> Floats:
        """ln of each island's part of the survival probability, with a row for each span."""
        return self._log_sums(spans, brownian.log_survival)[0]

    def cloud_after(self, span: float) -> Cloud:
        """The particles `span` years on."""
        cloud = deepcopy(self.cloud)
        if span:
            for _ in walk(self.gap, self.jumps, cloud, cloud.date + span, self._draws(), stop=True):
                pass
        return cloud

    def _short_spread(self, spans: Floats, log_survival_at_short: float, factor: float) -> Floats:
        """A spread leaves the intensity like √span. With the `factor` 3/2 this is the hazard that goes with it."""
        at_short = max(-log_survival_at_short, 0.0) / self.short
        return self.intensity + factor * (at_short - self.intensity) * np.sqrt(spans / self.short)

    def _draws(self) -> Draws:
        return Draws(self.cloud.gaps.size, self.jumps.seed, _AHEAD)

    def _legs(self, end: float) -> Iterator[Legs]:
        """The particles' legs until `end`. No leg depends on it, so a walk that was kept serves earlier ends too."""
        if self.memory and max(self.memory) >= end:
            yield from self.memory[max(self.memory)]
            return
        rounds, count = [], 0
        for legs in _batched(walk(self.gap, self.jumps, deepcopy(self.cloud), end, self._draws(), stop=False)):
            yield legs
            if (count := count + legs.who.size) <= _MOST_LEGS_KEPT:
                rounds.append(legs)
        if self.memory is not None and count <= _MOST_LEGS_KEPT:
            self.memory.clear()
            self.memory[end] = rounds

    def _log_sums(self, spans: Floats, *formulas: Callable[..., Floats]) -> Floats:
        """ln Σ weight × formula over each island's particles; of shape (formulas, spans, islands)."""
        spans, repeats = np.unique(spans, return_inverse=True)
        dates, size = self.cloud.date + spans, self.cloud.gaps.size // ISLANDS
        sums = np.full((len(formulas), dates.size * ISLANDS), -1e300)
        for legs in self._legs(float(dates[-1])):
            firsts, lasts = np.searchsorted(dates, legs.starts), np.searchsorted(dates, legs.ends)
            drifts, block = legs.shifts / legs.variances, max(_PAIRS // min(legs.who.size, size * ISLANDS), 1)
            for low in range(firsts.min(), lasts.max(), block):
                first = np.maximum(firsts, low)
                counts = np.maximum(np.minimum(lasts, low + block) - first, 0)
                leg = np.repeat(np.arange(counts.size), counts)
                date = np.arange(leg.size) + (first - np.cumsum(counts) + counts)[leg]
                cell = date * ISLANDS + (legs.who // size)[leg]
                for total, formula in zip(sums, formulas, strict=True):
                    logs = formula(dates[date] - legs.starts[leg], legs.gaps[leg], drifts[leg], 1.0)
                    _add_logs(total, cell, logs + legs.log_weights[leg])
        return sums.reshape(len(formulas), -1, ISLANDS)[:, repeats]


def _batched(rounds: Iterator[Legs]) -> Iterator[Legs]:
    """Join small rounds. A walk ends in many, which would cost more in calls than in arithmetic."""
    for first in rounds:
        batch, count = [first], first.who.size
        while count < _BATCH and (legs := next(rounds, None)):
            batch.append(legs)
            count += legs.who.size
        yield Legs(*map(np.concatenate, zip(*batch, strict=True)))


def _add_logs(total: Floats, cell: np.ndarray, logs: Floats) -> None:
    largest = total.copy()
    np.maximum.at(largest, cell, logs)
    total[:] = largest + np.log(np.exp(total - largest) + np.bincount(cell, np.exp(logs - largest[cell]), total.size))


def filtered(gap: Gap, jumps: Jumps, start: float, dates: Floats, rises: Floats) -> Iterator[ParticleOutlook]:
    """The outlook from each report. Survival is evidence about past jumps, and the weights carry it."""
    jumps._require_few(dates[-1])
    cloud = Cloud.at_point(jumps, 0.0, start, np.empty(0), np.empty(0))
    yield ParticleOutlook(gap, jumps, cloud)
    for index, (date, rise) in enumerate(zip(dates[1:].tolist(), rises.tolist(), strict=True)):
        moved, draws, flux = deepcopy(cloud), Draws(cloud.gaps.size, jumps.seed, _FILTER, index), []
        for legs in walk(gap, jumps, moved, date, draws, stop=True, rise=rise):
            # ½f′(0), from the kernel of each particle's last leg.
            last = legs.ends >= date
            gaps, spans = legs.gaps[last], np.maximum(date - legs.starts[last], 1e-18)
            at_zero = brownian.log_normal_density(0.0, gaps + legs.shifts[last], np.sqrt(legs.variances[last]))
            flux.append(legs.log_weights[last] + at_zero + np.log(gaps / spans))
        intensity = float(capped_exp(float(log_sum(np.concatenate(flux)) - log_sum(moved.log_weights))))
        short, cloud = min(_SHORT, date - cloud.date), moved.resampled(draws)
        yield ParticleOutlook(gap, jumps, cloud, intensity, short)


class ParticleForecast(SinceLastReport):
    """`make_outlooks` runs the filter afresh, since a cloud for every report would fill the memory.

    `values` are the assets on the `dates`, or None for the manager, from whom nothing is hidden.
    """

    def __init__(
        self,
        times: Floats,
        dates: Floats,
        values: Floats | None,
        make_outlooks: Callable[[], Iterable[ParticleOutlook]],
    ) -> None:
        super().__init__(times, dates)
        self._values, self._make_outlooks = values, make_outlooks
        self._kept = list(self.of_used(make_outlooks())) if self.used.size <= 16 else []
        if times.size == 1:
            self._kept = [replace(self._kept[0], memory={})]

    def outlooks(self) -> Iterable[ParticleOutlook]:
        return self._kept or self.of_used(self._make_outlooks())

    def standard_error(self, maturities: Floats) -> Floats:
        """The delta method for a ratio of two sums over independent islands."""
        logs = self._kept[0].log_by_island(np.append(self.unseen, np.maximum(maturities[0] - self.seen[0], 0.0)))
        parts = np.exp(np.minimum(logs - log_sum(logs[0]), 0.0))
        residuals = parts[1:] - parts[1:].sum(axis=1, keepdims=True) * parts[0]
        errors = np.sqrt(np.square(residuals).sum(axis=1) * ISLANDS / (ISLANDS - 1))
        return np.where(maturities > self.times[0], errors, 0.0)

    def hidden(self) -> Hidden | None:
        """The particles' histogram, smoothed by a kernel that vanishes at zero as the density does."""
        if self._values is None or not self.seen[0] + self.unseen[0]:
            return None
        outlook = self._kept[0]
        cloud = outlook.cloud_after(float(self.unseen[0]))
        weights = np.exp(cloud.log_weights - log_sum(cloud.log_weights))
        mean = float(weights @ cloud.gaps)
        deviation = max(math.sqrt(weights @ np.square(cloud.gaps - mean)), 1e-9 * mean)
        heights = np.linspace(max(mean - 6 * deviation, 0.0), mean + 6 * deviation, HIDDEN_POINTS)
        masses, edges = np.histogram(cloud.gaps, heights, weights=weights)
        centres, width = (edges[1:] + edges[:-1])[masses > 0] / 2, 0.8 * deviation * weights.size**-0.2
        bells = np.exp(-0.5 * np.minimum(np.square((heights[:, None] - centres) / width), 200.0))
        density = (bells * brownian.bridge_survival(centres, heights[:, None], width**2)) @ masses[masses > 0]
        density /= max(density.sum() * (heights[1] - heights[0]), 1e-300)
        value = None if self.unseen[0] else float(self._values[self.used[0]])
        return as_hidden(heights, density, outlook.gap.volatility, value)
