"""The beliefs of a `Signal`: weight its particles by their chance of having survived, and mix Ψ over their gaps.

A gap is the level's height above the barrier, in units of the volatility. A hidden barrier is drawn again for each
particle on each date, from its law below that particle's minimum, so that resampling never runs out of barriers.
"""

import math
from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy.special import expit, ndtri

from infocredit import brownian
from infocredit._validation import Floats
from infocredit.forecast import HIDDEN_POINTS, Hidden, Payoff
from infocredit.forecasts.filtering import Mixture, SinceLastReport
from infocredit.laws import quantile
from infocredit.numerics.dates import latest_index
from infocredit.numerics.progress import with_progress
from infocredit.redrawing.particles import ISLANDS, Candidates, Particles, Told, UnsharedLabel, resampled, told_by
from infocredit.redrawing.pasts import Motion
from infocredit.scenario import Scenario
from infocredit.signals import MAX_REMEMBERED, Signal

#: Gaps are gathered on nodes whose square roots are this far apart, or on this many.
_ROOT_STEP, _MOST_NODES = 0.008, 1_024
#: Shorter spans than this see too few nodes, and have its hazard.
_SHORTEST = (30 * _ROOT_STEP**2) ** 2
#: The short spread is decided within this many deviations of a step from the barrier, where extra draws go.
_NEAR = 0.3
#: A standard error above this over √particles, on any of these spans, calls for so many times the particles.
_ERROR, _CHECKED_SPANS, _FACTORS = 0.2, np.array([0.02, 0.1, 0.5, 2.0, 10.0]), (1, 4, 16)
_FARTHEST_GAP = 1e6
_SAMPLE = 128  # particles of each island that are kept for claims
_MOST_KEPT = 256  # outlooks, of about 70 kB each


@dataclass(frozen=True)
class Floor:
    """The barrier as a level: a table of its cdf, with one entry if it is known, and its rise in a year."""

    levels: Floats
    ranks: Floats
    slope: float = 0.0

    @property
    def hidden(self) -> bool:
        return self.levels.size > 1

    def below(self, lows: Floats, uniforms: Floats) -> Floats:
        """Draws from its law, given that it lies below `lows`."""
        if not self.hidden:
            return np.broadcast_to(self.levels, lows.shape)
        ranks = uniforms * np.interp(lows, self.levels, self.ranks)
        return np.minimum(np.interp(ranks, self.ranks, self.levels), lows - 1e-12)


def known_floor(motion: Motion, barrier: float, growth: float) -> Floor:
    return Floor(motion.level(np.array([barrier])), np.ones(1), growth / motion.volatility)


def hidden_floor(motion: Motion, law: Any) -> Floor:
    barriers, ranks = _table(law, motion.start)
    return Floor(np.maximum(motion.level(barriers), -_FARTHEST_GAP), ranks)


@lru_cache(maxsize=8)
def _table(law: Any, value: float) -> tuple[Floats, Floats]:
    """The cdf up to `value`, on quantiles for its peaks and on even steps for its gaps."""
    with np.errstate(all="ignore"):
        quantiles = quantile(law, expit(np.linspace(-14, 14, 513)) * law.cdf(value))
        steps = value * np.concatenate([np.geomspace(1e-12, 1e-3, 32), np.linspace(0, 1, 1025)])
        barriers = np.unique(np.clip(np.append(np.nan_to_num(quantiles), steps), 0.0, value))
        return barriers, np.maximum.accumulate(np.nan_to_num(law.cdf(barriers)))


@dataclass(frozen=True)
class Outlook:
    """The survivors on one date of the signal: each island's `weights` on the `gaps`, and a sample of particles."""

    gaps: Floats
    weights: Floats
    drift: float
    levels: Floats
    floors: Floats
    #: Of the label and of survival, as judged on the date before.
    chance: float = 1.0

    @cached_property
    def _mixture(self) -> Mixture:
        log_weights = brownian.safe_log(self.weights.mean(axis=0))
        exact = Mixture(self.gaps, log_weights, 0.0, 0.0, 0.0)
        if self.gaps.size == 1:
            return exact
        span = np.array([_SHORTEST])
        intensity = exact.hazard(span, self.drift, exact.log_survival(span, self.drift))[0]
        return Mixture(self.gaps, log_weights, 0.0, float(intensity), _SHORTEST)

    def log_survival(self, spans: Floats) -> Floats:
        return self._mixture.log_survival(spans, self.drift)

    def hazard(self, spans: Floats) -> Floats:
        return self._mixture.hazard(spans, self.drift, self.log_survival(spans))

    def standard_error(self, so_far: float, spans: Floats) -> Floats:
        """Of the ratio of survival over `spans` to that over the span `so_far`."""
        logs = brownian.log_survival(np.append(so_far, spans)[:, None], self.gaps, self.drift, 1.0)
        alive = np.exp(logs - logs[0].max()) @ self.weights.T
        total = np.maximum(alive[0].mean(), 1e-300)
        residuals = (alive[1:] - alive[1:].mean(axis=1, keepdims=True) / total * alive[0]) / total
        return residuals.std(axis=1, ddof=1) / math.sqrt(ISLANDS)


class SignalForecast(SinceLastReport):
    """The forecasts of `signal` for a firm with this `motion` and `floor`."""

    def __init__(self, motion: Motion, floor: Floor, signal: Signal, scenario: Scenario, times: Floats) -> None:
        self._motion, self._floor, self._told = motion, floor, told_by(signal, motion, scenario, float(times[-1]))
        super().__init__(times, np.append(0.0, self._told.dates))
        self._outlooks = list(self.of_used(_remembered(self._told, motion, floor)))

    def outlooks(self) -> list[Outlook]:
        return self._outlooks

    def standard_error(self, maturities: Floats) -> Floats:
        spans = np.maximum(maturities - self.seen[:, None], self.unseen[:, None])
        errors = np.empty(spans.shape)
        for rows, outlook in zip(self.rows, self._outlooks, strict=True):
            for row in range(rows.start, rows.stop):
                parts = np.array_split(spans[row], spans.shape[1] // 512 + 1)
                errors[row] = np.concatenate([outlook.standard_error(self.unseen[row], part) for part in parts])
        return errors

    def hidden(self) -> Hidden | None:
        levels, weights = self._survivors(float(self.times[0]))
        if np.ptp(levels) < 1e-9 or not weights.any():
            return None
        values = self._motion.value(levels[weights > 0])
        density, edges = np.histogram(values, 60, weights=weights[weights > 0], density=True)
        grid = np.linspace(edges[0], edges[-1], HIDDEN_POINTS)
        return Hidden(grid, np.interp(grid, (edges[:-1] + edges[1:]) / 2, density), "value")

    def expected_payoff(self, payoff: Payoff, maturity: float) -> float:
        levels, weights = self._survivors(maturity)
        given_survival = weights @ payoff(self._motion.value(levels)) / max(weights.sum(), 1e-300)
        return float(given_survival * np.exp(self.log_survival(np.array([[maturity]])))[0, 0])

    def _survivors(self, date: float) -> tuple[Floats, Floats]:
        """Levels on `date`, 64 for each particle of the sample, and their chances of having survived."""
        outlook, span = self._outlooks[0], max(date - float(self.seen[0]), 0.0)
        shifts = (np.arange(outlook.levels.size)[:, None] * 0.6180339887498949 + 0.5) % 1
        moves = math.sqrt(span) * ndtri((np.arange(64) + shifts) / 64)
        gaps = (outlook.levels - outlook.floors)[:, None]
        weights = brownian.bridge_survival(gaps, gaps + outlook.drift * span + moves, span)
        return (outlook.levels[:, None] + self._motion.drift * span + moves).ravel(), weights.ravel()


def alive_given_labels(motion: Motion, floor: Floor, signal: Signal, scenario: Scenario, times: Floats) -> Floats:
    """Z: the chance of the labels and of survival, over that of the labels alone."""
    told = told_by(signal, motion, scenario, float(times[-1]))
    dates, anyone, alive = np.append(0.0, told.dates), Particles(told, motion, signal.seed), np.zeros(times.size)
    latest, log_ratio = latest_index(dates, times), 0.0
    survivors = _filtered(told, motion, floor)
    for index, date in enumerate(dates):
        if index:
            anyone.adopt(candidates := anyone.propose())
            log_ratio -= math.log(candidates.chance)
        try:
            outlook = next(survivors)
        except UnsharedLabel:  # only the dead get it
            break
        log_ratio += math.log(outlook.chance)
        rows = latest == index
        alive[rows] = np.exp(min(log_ratio, 0.0) + outlook.log_survival(np.maximum(times[rows] - date, 0.0)))
    return alive


_kept: OrderedDict[tuple[Any, ...], tuple[Outlook, Signal]] = OrderedDict()


def _remembered(told: Told, motion: Motion, floor: Floor) -> list[Outlook]:
    """An outlook depends on the labels alone, which a timeline, its beliefs and many other firms share."""
    firm = hash(floor.levels.tobytes() + floor.ranks.tobytes()), floor.slope, told.signal.seed
    keys = [(firm, digest) for digest in told.digests]
    found = [_kept.get(key) for key in keys]
    outlooks = [entry[0] for entry in found if entry] if all(found) else list(_accurate(told, motion, floor))
    for key, outlook in zip(keys[:_MOST_KEPT], outlooks, strict=False):
        _kept.pop(key, None)
        _kept[key] = outlook, told.signal  # the digest holds the function's id, which must not pass to another
    while len(_kept) > _MOST_KEPT:
        _kept.popitem(last=False)
    return outlooks


def _accurate(told: Told, motion: Motion, floor: Floor) -> Iterator[Outlook]:
    """Each date's outlook from the smallest filter that is accurate there. Labels with a long memory need more."""
    runs = {factor: enumerate(_filtered(told, motion, floor, factor)) for factor in _FACTORS}
    wanted = _ERROR / math.sqrt(told.signal.particles)
    for index in with_progress(range(told.dates.size + 1), told.dates.size + 1, "Labels"):
        for factor, run in runs.items():
            if factor == 1 or factor * told.signal.particles * index <= MAX_REMEMBERED // 4:
                outlook = next(found for place, found in run if place == index)
                if outlook.standard_error(0.0, _CHECKED_SPANS).max() <= wanted:
                    break
        yield outlook


def _filtered(told: Told, motion: Motion, floor: Floor, factor: int = 1) -> Iterator[Outlook]:
    """The outlook on the first day and on each date of the signal, from `factor` times its particles."""
    particles, drift = Particles(told, motion, told.signal.seed, factor), motion.drift - floor.slope
    lows = particles.levels
    evenly = (np.arange(particles.size) + particles.shifts()) / particles.size
    floors = floor.below(lows, evenly)
    if floor.hidden:
        yield Outlook(*_gathered(-floors, np.ones(floors.shape)), drift, *_sample(particles, floors))
        floors = floor.below(lows, particles.uniforms(2))
    else:
        yield Outlook(-floor.levels, np.ones((ISLANDS, 1)), drift, *_sample(particles, floors))
    for _ in told.dates:
        span, starts, rise = particles.span, particles.levels, floor.slope * particles.span
        candidates = particles.propose(floors, rise)
        gaps, weights = _gathered(*_with_near_draws(particles, candidates, floors, rise))
        parents = particles.adopt(candidates)
        floors = floors.ravel()[parents] + rise
        if floor.hidden:
            starts, ends = starts.ravel()[parents], particles.levels
            uniforms = 1 - particles.uniforms(1) * brownian.bridge_survival(starts - floors, ends - floors, span)
            lows = np.minimum(lows.ravel()[parents], brownian.bridge_minimum(starts, ends, span, uniforms))
            floors = floor.below(lows, particles.uniforms(2))
        yield Outlook(gaps, weights, drift, *_sample(particles, floors), candidates.chance)


def _with_near_draws(particles: Particles, found: Candidates, floors: Floats, rise: float) -> tuple[Floats, Floats]:
    """The candidates' gaps and weights. Few land near the barrier, so that part of the law gets draws of its own."""
    span, reach, draws = particles.span, _NEAR * math.sqrt(particles.span), particles.size // 4
    gaps = found.levels - np.tile(floors + rise, found.levels.shape[1] // particles.size)
    starts, drift = particles.levels - floors, particles.motion.drift - rise / span
    logs = brownian.log_hitting_density(span, starts, drift, 1.0)
    chances = np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), -60.0))
    parents = resampled(chances, draws, particles.shifts())
    roots = (np.argsort(particles.uniforms(0, draws), axis=1) + particles.shifts()) / draws
    near = reach * roots**2
    density = np.exp(brownian.log_killed_density(span, starts.ravel()[parents], near, drift, 1.0))
    weights = density * (2 * reach * roots / draws) * chances.mean(axis=1)[:, None] / chances.ravel()[parents]
    weights *= particles.would_fit(parents, floors.ravel()[parents] + rise + near)
    # Each kind of draw counts in proportion to how densely those that fit lie at a gap.
    inside = (gaps < reach) & (found.weights > 0)
    ratio = (np.count_nonzero(weights) + 1e-9) / (2 * np.count_nonzero(inside) + 1e-9)
    shares = np.ones(gaps.shape)
    shares[inside] = 1 / (1 + ratio * np.sqrt(reach / gaps[inside]))
    return np.hstack([gaps, near]), np.hstack([found.weights * shares, weights * ratio / (ratio + roots)])


def _gathered(gaps: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Share each weight between the two nodes around its gap, which keeps the mean. Each island's add up to 1."""
    weighty = weights > 0
    islands = np.repeat(np.arange(ISLANDS), weighty.sum(axis=1))
    gaps, weights = np.minimum(gaps[weighty], _FARTHEST_GAP), weights[weighty]
    roots = np.sqrt(gaps)
    lowest = float(roots.min()) // _ROOT_STEP * _ROOT_STEP
    # Barriers that can never be reached would stretch the nodes, so they share the last one.
    highest = float(roots.max(where=gaps < _FARTHEST_GAP / 2, initial=lowest))
    step = max(_ROOT_STEP, (highest - lowest) / _MOST_NODES)
    count = int((highest - lowest) / step) + 3
    nodes = np.append((lowest + step * np.arange(count - 1)) ** 2, 2 * _FARTHEST_GAP)
    below = np.minimum(((roots - lowest) / step).astype(np.intp), count - 2)
    upper = weights * np.where(below < count - 2, (gaps - nodes[below]) / np.diff(nodes)[below], 1.0).clip(0.0, 1.0)
    cells = islands * count + below
    table = np.bincount(cells, weights - upper, ISLANDS * count) + np.bincount(cells + 1, upper, ISLANDS * count)
    table = table.reshape(ISLANDS, count)
    used = table.any(axis=0) & (nodes > 0)
    table = table[:, used]
    return nodes[used], table / np.maximum(table.sum(axis=1, keepdims=True), 1e-300)


def _sample(particles: Particles, floors: Floats) -> tuple[Floats, Floats]:
    """Levels and floors of evenly spaced particles. The islands start at different places."""
    places = (np.arange(_SAMPLE) + (np.arange(ISLANDS)[:, None] + 0.5) / ISLANDS) * particles.size / _SAMPLE
    chosen = places.astype(np.intp) + particles.size * np.arange(ISLANDS)[:, None]
    return particles.levels.ravel()[chosen.ravel()], floors.ravel()[chosen.ravel()]
