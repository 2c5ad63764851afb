"""The random numbers of `flux.py`. They are the same on every date, so that the intensity is a smooth curve."""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from infocredit._validation import Floats, Indices
from infocredit.laws import law_as_code
from infocredit.models.moving_barrier.jumps import Jumps
from infocredit.models.moving_barrier.particles import JumpSizes

_SOBOL_COORDINATES = 16  # later ones are pseudo-random
#: The first coordinates choose a history's start, and its extra jump's age, size and kind. Then they go in turn to
#: one more jump's age, one more move's normal, that jump's size, and that move's radius.
START, AGE, SIZE, KIND = range(4)
_JUMP_AGE, _NORMAL, _JUMP_SIZE, _RADIUS = range(4, 8)


class PastJumps(NamedTuple):
    """Jumps laid end to end, each with the history that is its `owner`, and with its age on the date in question."""

    owner: Indices
    ages: Floats
    sizes: Floats
    densities: Floats

    def only(self, which: Indices) -> "PastJumps":
        return PastJumps(self.owner[which], self.ages[which], self.sizes[which], self.densities[which])


class FluxDraws:
    """The numbers of `count` histories: one for every eight particles, and at least 1,024."""

    def __init__(self, sizes: JumpSizes) -> None:
        self.jumps, self.sizes = sizes.jumps, sizes
        self.count: int = 2 ** max(round(math.log2(self.jumps.particles / 8)), 10)
        #: For the histories from each number on: an age, and their jumps up to it, youngest first.
        self._past: dict[int, tuple[float, PastJumps]] = {}

    def uniforms(self, coordinate: int) -> Floats:
        return _uniforms(self.jumps.seed, self.count, coordinate)

    def moves(self, numbers: Indices, histories: Indices) -> tuple[Floats, Floats]:
        """For the move of each number in each history: a standard normal, and the length of two more."""
        normals, radii = _moves(self.jumps.seed, self.count, max(16, 1 << int(numbers.max()).bit_length()))
        places = numbers * self.count + histories
        return normals.take(places), radii.take(places)

    def past_jumps(self, spans: Floats, histories: slice) -> PastJumps:
        """The jumps of the `histories` within each of the `spans` in turn. Owners count on from span to span."""
        oldest, jumps = self._past.get(histories.start, (0.0, None))
        if jumps is None or oldest < spans.max():
            oldest, jumps = self._past[histories.start] = self._jumps_within(1.25 * spans.max(), histories)
        counts = jumps.ages.searchsorted(spans)
        found = jumps.only(np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts))
        firsts = np.arange(spans.size) * (histories.stop - histories.start)
        return found._replace(owner=found.owner + firsts.repeat(counts))

    @cached_property
    def extra_jumps(self) -> tuple[Floats, Floats]:
        """The size of each history's extra jump, unless that is aimed, and the law's density there."""
        return self._draw_sizes(self.uniforms(SIZE))

    @cached_property
    def for_roulette(self) -> Floats:
        return np.random.default_rng([self.jumps.seed, KIND]).uniform(1e-16, 1.0, self.count)

    @cached_property
    def typical_size(self) -> float:
        return float(np.median(np.abs(self.sizes.sample)))

    def _jumps_within(self, oldest: float, histories: slice) -> tuple[float, PastJumps]:
        ages = np.zeros(histories.stop - histories.start)
        parts: list[tuple[Indices, Floats, Floats, Floats]] = []
        while ages.min() < oldest:
            offset = 4 * len(parts)
            ages = ages - np.log(self.uniforms(_JUMP_AGE + offset)[histories]) / self.jumps.rate
            owner = np.flatnonzero(ages < oldest)
            parts.append((owner, ages[owner], *self._draw_sizes(self.uniforms(_JUMP_SIZE + offset)[histories][owner])))
        jumps = PastJumps(*map(np.concatenate, zip(*parts, strict=True)))
        return oldest, jumps.only(np.argsort(jumps.ages))

    def _draw_sizes(self, uniforms: Floats) -> tuple[Floats, Floats]:
        sizes, densities = self._sizes_and_densities
        places = (uniforms * sizes.size).astype(np.intp)
        return sizes[places], densities[places]

    @cached_property
    def _sizes_and_densities(self) -> tuple[Floats, Floats]:
        sizes = np.sort(self.sizes.sample, axis=None)
        return sizes, self.jumps.size.pdf(sizes)


def flux_draws(jumps: Jumps) -> FluxDraws:
    """A slider makes a new model with the same jumps, which keeps its numbers. A user's own law may have changed."""
    return _kept_draws(jumps) if law_as_code(jumps.size) else FluxDraws(JumpSizes(jumps))


@lru_cache(maxsize=2)
def _kept_draws(jumps: Jumps) -> FluxDraws:
    return FluxDraws(JumpSizes(jumps))


def _uniforms(seed: int, count: int, coordinate: int) -> Floats:
    if coordinate < _SOBOL_COORDINATES:
        return _sobol(seed, count)[coordinate]
    return np.random.default_rng([seed, coordinate]).uniform(1e-16, 1.0, count)


@lru_cache(maxsize=2)
def _sobol(seed: int, count: int) -> Floats:
    from scipy.stats import qmc  # slow to import, but the law of the jumps has come from scipy.stats

    points = qmc.Sobol(_SOBOL_COORDINATES, seed=seed).random_base2(count.bit_length() - 1)
    return np.ascontiguousarray(points.T) + 2.0**-31


@lru_cache(maxsize=4)
def _moves(seed: int, count: int, moves: int) -> tuple[Floats, Floats]:
    first, second = (
        np.array([_uniforms(seed, count, coordinate + 4 * move) for move in range(moves)])
        for coordinate in (_NORMAL, _RADIUS)
    )
    return ndtri(first), np.sqrt(-2 * np.log(second))
