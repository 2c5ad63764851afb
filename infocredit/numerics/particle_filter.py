"""The particle filter, after Chopin and Papaspiliopoulos, "An Introduction to Sequential Monte Carlo".

A Feynman–Kac model is a Markov chain with a start X_0 and moves M_k, and a weight G_k(X_{k−1}, X_k) ≥ 0 for each step.
The filter approximates the law of X_k that the weights tilt,

    Q_k(f) = E[f(X_k) G_1 ⋯ G_k] / E[G_1 ⋯ G_k] ≈ Σ_n w_n f(x_n) / Σ_n w_n,

by moving particles with M_k, weighting them with G_k, and resampling them in proportion to their weights. If G_k is the
likelihood of the k-th observation, Q_k is the law of X_k given the observations so far.

The particles form `ISLANDS` groups that are resampled apart (Vergé, Dubarry, Del Moral and Moulines, "On Parallel
Implementation of Sequential Monte Carlo Methods"), so the spread of the islands' answers gives a standard error. Arrays
have a row for each island. Before resampling, an island is sorted by position, so that a model may draw its moves from
points that are more even than random ones (Gerber and Chopin, "Sequential Quasi-Monte Carlo").

One step departs from those sources. Where the islands' weights have grown very unequal, they are *tempered*: raised to
a power below 1. That keeps several islands in play in a long run, at the price of a bias which no error here includes.
Over a fixed number of steps it vanishes as the islands grow, since their weights then become equal.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from infocredit._validation import Floats, Indices
from infocredit.numerics.quadrature import LOG_NEGLIGIBLE, LOG_ZERO, log_sum

Particles = TypeVar("Particles")
Moved = TypeVar("Moved")

ISLANDS = 16
#: The `imbalance` that islands carry over from earlier steps. More would leave one island with all the weight in a long
#: run, although a filter forgets its early errors.
_CARRIED_IMBALANCE = 0.5
#: A filter is *degenerate* if all islands may have missed the paths that matter, so that their spread does not measure
#: the error. An `imbalance` above this is one sign of it, and a model may know of others.
MOST_IMBALANCE = 1.0


class FeynmanKac(ABC, Generic[Particles, Moved]):
    """What a model supplies to `particle_filter`."""

    #: The number of steps, and of particles in an island.
    steps: int
    size: int

    @abstractmethod
    def start(self, random: np.random.Generator) -> Particles:
        """Draws of X_0."""

    @abstractmethod
    def move(self, step: int, particles: Particles, random: np.random.Generator) -> Moved:
        """Draws of X_k for k = `step`, from 1 on, in one or more rounds of one for each of the `particles`."""

    @abstractmethod
    def log_weights(self, moved: Moved) -> Floats:
        """ln G_k of each draw, corrected for a proposal other than M_k. An island's weights add up to about E[G_k]."""

    @abstractmethod
    def positions(self, moved: Moved) -> Floats:
        """A number for each draw, which is close for draws that are alike."""

    @abstractmethod
    def select(self, moved: Moved, chosen: Indices, random: np.random.Generator) -> Particles:
        """The draws at the flat indices `chosen`, as the particles of the next step."""


@dataclass(frozen=True)
class Islands:
    """The islands' weights, which add up to 1."""

    log_weights: Floats
    #: ln E[G_1 ⋯ G_k], as estimated.
    log_likelihood: float = 0.0
    #: Whether their imbalance has been too large on any step so far.
    degenerate: bool = False

    @classmethod
    def equal(cls) -> "Islands":
        return cls(np.full(ISLANDS, -math.log(ISLANDS)))

    def updated(self, log_likelihoods: Floats) -> "Islands":
        """Bayes' rule, for a step to which each island gives its own likelihood."""
        logs = self.log_weights + log_likelihoods
        total = float(log_sum(logs))
        degenerate = self.degenerate or imbalance(logs) > MOST_IMBALANCE
        return Islands(logs - total, self.log_likelihood + total, degenerate)

    def tempered(self) -> "Islands":
        """The weights, raised to the power that brings their imbalance down to what is carried over."""
        logs = self.log_weights * _CARRIED_IMBALANCE / max(imbalance(self.log_weights), _CARRIED_IMBALANCE)
        return replace(self, log_weights=logs - log_sum(logs))


@dataclass(frozen=True)
class Generation(Generic[Particles, Moved]):
    """One step of the filter: the `parents` with the weights of their islands, and the draws that they `moved` to."""

    model: FeynmanKac[Particles, Moved]
    random: np.random.Generator
    step: int
    parents: Particles
    prior: Islands
    moved: Moved
    log_weights: Floats

    @cached_property
    def islands(self) -> Islands:
        """The islands' weights after this step."""
        return self.prior.updated(log_sum(self.log_weights))

    @property
    def log_likelihood(self) -> float:
        """ln Q_{k−1}(G_k)."""
        return self.islands.log_likelihood - self.prior.log_likelihood

    @cached_property
    def resampled(self) -> Particles:
        """Particles of equal weight within each island. Making them may use up the `parents`."""
        order = np.argsort(self.model.positions(self.moved), axis=1)
        order += order.shape[1] * np.arange(ISLANDS)[:, None]
        places = resample(self.log_weights.ravel()[order], self.model.size, self.random.random((ISLANDS, 1)))
        return self.model.select(self.moved, order.ravel()[places], self.random)


def particle_filter(
    model: FeynmanKac[Particles, Moved], random: np.random.Generator, islands: Islands | None = None
) -> Iterator[Generation[Particles, Moved]]:
    """Move, weigh and resample, step after step. A run that continues another starts from its `islands`."""
    particles, islands = model.start(random), islands.tempered() if islands else Islands.equal()
    for step in range(1, model.steps + 1):
        moved = model.move(step, particles, random)
        generation = Generation(model, random, step, particles, islands, moved, model.log_weights(moved))
        yield generation
        particles, islands = generation.resampled, generation.islands.tempered()


def resample(log_weights: Floats, size: int, shifts: Floats) -> Indices:
    """Systematic resampling: the flat indices of `size` draws from each row, in order. Each row has a uniform shift."""
    logs = np.maximum(log_weights, LOG_ZERO)
    totals = np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), LOG_NEGLIGIBLE)).cumsum(axis=1)
    # The draws up to each particle, counted on from row to row. A draw's index is the number of counts that it passes.
    reached = np.ceil(totals / totals[:, -1:] * size - shifts).astype(np.intp) + size * np.arange(len(logs))[:, None]
    return np.bincount(reached.ravel())[:-1].cumsum().reshape(-1, size)


def relative_weights(log_weights: Floats) -> Floats:
    """The weights, on a scale where the largest is 1."""
    return np.exp(log_weights - max(log_weights.max(), -1e300))


def effective_sample_size(log_weights: Floats) -> float:
    """(Σw)²/Σw²: how many equal weights would be as accurate."""
    weights = relative_weights(log_weights)
    return float(weights.sum() ** 2 / max(np.square(weights).sum(), 1.0))


def imbalance(log_weights: Floats) -> float:
    """The standard deviation of the islands' log weights."""
    logs = np.maximum(log_weights - max(log_weights.max(), -1e300), -1e100)
    logs -= logs.sum() / logs.size  # on so few numbers np.std is several times slower
    return math.sqrt(logs @ logs / logs.size)


def ratio_standard_error(numerators: Floats, denominators: Floats) -> Floats:
    """The standard error of Σ numerators/Σ denominators, with sums over the islands on the last axis.

    It is the jackknife's, which leaves out each island in turn. Unlike the delta method's, it stays large when one
    island has nearly all the weight.
    """
    others = 1 - np.eye(ISLANDS)
    ratios = (numerators @ others) / np.maximum(denominators @ others, 1e-300)
    return math.sqrt(ISLANDS - 1) * ratios.std(axis=-1)


def probability_standard_error(parts: Floats, wholes: Floats, particles: int, *, degenerate: bool) -> Floats:
    """The same for a probability p = Σ parts/Σ wholes, with two allowances for what no island has seen.

    It is at least half a particle's share. From a degenerate filter it is the largest error possible, max(p, 1 − p).
    """
    if degenerate:
        probabilities = np.minimum(parts.sum(axis=-1) / np.maximum(wholes.sum(axis=-1), 1e-300), 1.0)
        return np.maximum(probabilities, 1 - probabilities)
    return np.maximum(ratio_standard_error(parts, wholes), 0.5 / particles)
