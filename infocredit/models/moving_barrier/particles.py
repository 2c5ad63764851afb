"""Histories of the gap with jumps, as a Feynman–Kac model for `numerics.particle_filter`:

    X_k   the gap and the ramps under way, on the date of the k-th report
    M_k   the barrier's jumps and the gap's moves from one kink of the barrier to the next, given the assets' rise
    G_k   the probability that the gap stayed above zero on each of those segments

Each gap is drawn given that it is positive, and G_k gains the probability of that, so no particle is ever lost.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from infocredit import brownian
from infocredit._validation import Floats, Indices
from infocredit.laws import quantile
from infocredit.models.moving_barrier.gap import LARGEST, Gap
from infocredit.models.moving_barrier.jumps import Jumps
from infocredit.numerics.particle_filter import ISLANDS, FeynmanKac

_PRIMES = [n for n in range(2, 320) if all(n % divisor for divisor in range(2, n))]
_STRIDES = np.sqrt(_PRIMES) % 1
_MARGIN = 2.0**-53
_POINTS_AT_ONCE = 12_288  # of the lattice
_LOWEST_LOG = -1e200
_FEWEST_SIZES = 256  # for each island


@dataclass
class Particles:
    """The particles on one date, island after island. Each has a column of running ramps; a free slot ends at inf."""

    date: float
    gaps: Floats
    log_weights: Floats
    ramp_ends: Floats
    ramp_slopes: Floats

    @classmethod
    def at_point(cls, jumps: Jumps, date: float, gap: float, ramp_ends: Floats, ramp_slopes: Floats) -> "Particles":
        """Those of one who knows the gap and the running ramps."""
        count = math.ceil(jumps.particles / ISLANDS) * ISLANDS
        ends, slopes = (
            np.append(*a)[:, None].repeat(count, axis=1) for a in ((ramp_ends, math.inf), (ramp_slopes, 0.0))
        )
        return cls(date, np.full(count, gap), np.full(count, -math.log(count)), ends, slopes)

    def copy(self) -> "Particles":
        return Particles(
            self.date, self.gaps.copy(), self.log_weights.copy(), self.ramp_ends.copy(), self.ramp_slopes.copy()
        )


class JumpSizes:
    """A stratified sample of the jumps' law for each island to draw from, since each call to scipy is slow."""

    def __init__(self, jumps: Jumps) -> None:
        size = max(math.ceil(jumps.particles / ISLANDS), _FEWEST_SIZES)
        shifts = np.random.default_rng([jumps.seed, size]).uniform(1e-9, 1 - 1e-9, (ISLANDS, 1))
        self.jumps, self.sample = jumps, quantile(jumps.size, (np.arange(size) + shifts) / size)

    def draw(self, islands: Indices, uniforms: Floats) -> Floats:
        return self.sample[islands, (uniforms * self.sample.shape[1]).astype(np.intp)]


@dataclass
class GapsGivenReports(FeynmanKac[Particles, Particles]):
    """Gaps from the particles on the `first` of the report `dates`, given the assets' `rises` between those."""

    gap: Gap
    sizes: JumpSizes
    first: Particles
    dates: Floats
    rises: Floats

    def __post_init__(self) -> None:
        self.steps, self.size = self.rises.size, math.ceil(self.sizes.jumps.particles / ISLANDS)

    def start(self, random: np.random.Generator) -> Particles:
        return self.first

    def move(self, step: int, particles: Particles, random: np.random.Generator) -> Particles:
        moved, end, rise = particles.copy(), float(self.dates[step]), float(self.rises[step - 1])
        # Numbers of its own for each step: a parameter that changes how many one step takes then leaves the others'.
        lattice = Lattice(moved.gaps.size, int(random.integers(2**63)))
        moved.log_weights[:] = -math.log(self.size)
        for _ in walk(self.gap, self.sizes, moved, end, lattice, stop=True, rise=rise):
            pass
        return moved

    def log_weights(self, moved: Particles) -> Floats:
        return moved.log_weights.reshape(ISLANDS, -1)

    def positions(self, moved: Particles) -> Floats:
        return moved.gaps.reshape(ISLANDS, -1)

    def select(self, moved: Particles, chosen: Indices, random: np.random.Generator) -> Particles:
        chosen, equal = chosen.ravel(), np.full(chosen.size, -math.log(chosen.size))
        ramps = moved.ramp_ends.take(chosen, axis=1), moved.ramp_slopes.take(chosen, axis=1)
        return Particles(moved.date, moved.gaps[chosen], equal, *ramps)


class Lattice:
    """Uniform numbers for the particles: each call takes a new coordinate of a lattice, shifted at random by island."""

    def __init__(self, count: int, *seed: int) -> None:
        self.islands = np.arange(ISLANDS).repeat(count // ISLANDS)
        # A slider asks for the same numbers again, which are kept if they are few.
        block, make = max(_POINTS_AT_ONCE // count, 1), _kept_coordinates if count < _POINTS_AT_ONCE else _coordinates
        blocks = (make(count, seed, first, block) for first in itertools.count(0, block))
        self._coordinates = itertools.chain.from_iterable(blocks)

    def __call__(self, who: Indices) -> Floats:
        return next(self._coordinates)[who]


def _coordinates(count: int, seed: tuple[int, ...], first: int, rows: int) -> Floats:
    """Some `rows` of a lattice's coordinates, from the `first` on."""
    shifts = np.random.Generator(np.random.PCG64(seed).advance(first * ISLANDS)).random((rows, ISLANDS, 1))
    strides = _STRIDES.take(np.arange(first, first + rows), mode="wrap")
    points = (strides[:, None, None] * np.arange(float(count // ISLANDS)) + shifts).reshape(rows, -1)
    # Folding the lattice like a tent makes a smooth integrand periodic. The tent stops short of 0 and of 1.
    return (1 - _MARGIN) - (2 - 4 * _MARGIN) * np.abs(points - np.rint(points))


_kept_coordinates = lru_cache(maxsize=48)(_coordinates)


class Segments(NamedTuple):
    """A stretch between two kinks for each of the particles `who`, with its gap and weight at the start."""

    who: Indices
    starts: Floats
    ends: Floats
    gaps: Floats
    log_weights: Floats
    #: The gap's mean change over the stretch, and the variance of that change.
    shifts: Floats
    variances: Floats


def walk(
    gap: Gap,
    sizes: JumpSizes,
    particles: Particles,
    end: float,
    lattice: Lattice,
    *,
    stop: bool,
    rise: float | None = None,
) -> Iterator[Segments]:
    """Yield each round of segments, then move the `particles` along them in place, until all are past `end`.

    With `stop`, the last segment ends at `end`; without, no segment depends on `end`. `rise` is the assets' gain
    until `end`, if a report has shown it.
    """
    jumps = sizes.jumps
    jumps._require_few(end - particles.date)
    knots = np.append(gap.knots(particles.date, end), math.inf)
    knots = np.minimum(knots, end) if stop else knots
    who = np.arange(particles.gaps.size)
    now, to_rise = np.full(who.size, particles.date), np.full(who.size, rise or 0.0)
    arrivals = particles.date - np.log(lattice(who)) / jumps.rate
    while who.size:
        starts, gaps = now[who], particles.gaps[who]
        ramp_end, slope = particles.ramp_ends.take(who, 1).min(axis=0), particles.ramp_slopes.take(who, 1).sum(axis=0)
        ends = np.minimum(np.minimum(arrivals[who], ramp_end), knots[knots.searchsorted(starts, side="right")])
        spans = np.maximum(ends - starts, 1e-18)
        if rise is None:
            gains, variances = gap.asset_drift * spans, spans
        else:
            share = np.minimum(spans / (end - starts), 1.0)
            gains, variances = share * to_rise[who], gap.hidden_share * spans
            early = (share < 1).nonzero()[0]
            spread = np.sqrt((1 - gap.hidden_share) * spans[early] * (1 - share[early]))
            gains[early] += spread * ndtri(lattice(who[early]))
            to_rise[who] -= gains
        shifts = gains - slope * spans - gap.trend_between(starts, ends)
        yield Segments(who, starts, ends, gaps, particles.log_weights[who], shifts, variances)
        if not stop:
            going_on = (ends <= end).nonzero()[0]
            if not going_on.size:
                break
            who, ends, spans, gaps, shifts, variances = (
                a[going_on] for a in (who, ends, spans, gaps, shifts, variances)
            )
        moved, log_above = draw_above_zero(gaps + shifts, np.sqrt(variances), lattice(who))
        # A gap is at least 1e-100, so no bridge probability is 0.
        log_weights = particles.log_weights[who] + log_above + np.log(brownian.bridge_survival(gaps, moved, spans))
        particles.gaps[who], particles.log_weights[who] = moved, np.maximum(log_weights, _LOWEST_LOG)
        now[who] = ends
        over = particles.ramp_ends <= now
        particles.ramp_ends[over], particles.ramp_slopes[over] = math.inf, 0.0
        jumping = who[arrivals[who] <= ends]
        for_size, for_arrival = lattice(jumping), lattice(jumping)
        if jumping.size:
            lifts = sizes.draw(lattice.islands[jumping], for_size) / gap.volatility
            lifts = np.minimum(np.maximum(lifts, -LARGEST), LARGEST)
            _start_ramps(particles, jumping, now[jumping] + jumps.ramp, lifts / jumps.ramp)
            arrivals[jumping] -= np.log(for_arrival) / jumps.rate
        who = who[ends < end] if stop else who
    particles.date = end


def draw_above_zero(means: Floats, deviations: Floats, uniforms: Floats) -> tuple[Floats, Floats]:
    """Normal draws given that they are positive, and the log probability of that."""
    if (heights := means / deviations).min() > -30:  # nothing underflows, so the slow logarithms can be spared
        above = ndtr(heights)
        return np.maximum(means - deviations * ndtri(np.minimum(uniforms * above, 1 - _MARGIN)), 1e-100), np.log(above)
    log_above, log_uniforms = log_ndtr(heights), np.log(uniforms)
    drawn = means - deviations * ndtri_exp(np.minimum(log_uniforms + log_above, -1e-17))
    if (far := means < -100 * deviations).any():
        # Far below zero the draw cancels against the mean; what is left there is an exponential tail.
        drawn[far] = log_uniforms[far] * deviations[far] ** 2 / means[far]
    return np.maximum(drawn, 1e-100), log_above


def _start_ramps(particles: Particles, who: Indices, ends: Floats, slopes: Floats) -> None:
    free = particles.ramp_ends.take(who, axis=1).argmax(axis=0)
    if (full := particles.ramp_ends[free, who] < math.inf).any():
        free[full] = len(particles.ramp_ends)
        particles.ramp_ends = np.vstack([particles.ramp_ends, np.full(particles.gaps.size, math.inf)])
        particles.ramp_slopes = np.vstack([particles.ramp_slopes, np.zeros(particles.gaps.size)])
    particles.ramp_ends[free, who], particles.ramp_slopes[free, who] = ends, slopes
