"""Paths that get the same labels from a `Signal` as the real one, as a Feynman–Kac model for the particle filter.

    X_k   the path's states on the signal's first k dates
    M_k   a step of Brownian motion with drift
    G_k   1 if the path gets the real label on the k-th date, and otherwise 0

Where few steps would get that label, they are drawn from proposals that are fitted to it, and weighted back to M_k.
"""

import math
import reprlib
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from infocredit import brownian
from infocredit._validation import Flags, Floats, Indices
from infocredit.numerics.particle_filter import ISLANDS, FeynmanKac, effective_sample_size, relative_weights
from infocredit.numerics.quadrature import log_sum
from infocredit.sampling.path_laws import Motion
from infocredit.scenario import Scenario
from infocredit.signals import MAX_STORED_VALUES, Signal

#: The steps of the lattice's three coordinates. Irrational ones fill the unit cube evenly.
_STRIDES = (math.sqrt(5) - 1) / 2, math.sqrt(2) - 1, math.sqrt(3) - 1
_TRIAL_PATHS = 1_024
#: Rounds of draws go on until their effective sample size is this share of the particles: the first share for three
#: rounds, and then the second.
_SHARE_WANTED, _SHARE_ACCEPTED, _MOST_ROUNDS = 0.3, 0.08, 10
_COMMON = 0.1  # a label that this share of M_k's own draws get needs no other proposal
_FEWEST = 100  # effective particles, below which a standard error means little


class RareLabelError(ValueError):
    """Too few paths get a label for the filter to go on."""


@dataclass(frozen=True)
class ObservedLabels:
    """The `labels` that a signal gave the real path on its `dates`."""

    signal: Signal
    dates: Floats
    labels: list[Any]

    def match(self, values: Floats) -> Flags:
        """Whether each row gets the real label on the date of its last column."""
        index = values.shape[1] - 2
        return np.asarray(self.signal._labels_of(values, self.dates[index]) == self.labels[index])

    def date(self, step: int) -> float:
        """The date of the label `step`, counted from 1. The start is step 0."""
        return float(self.dates[step - 1]) if step else 0.0

    def span(self, step: int) -> float:
        """The years that lead up to that date from the one before."""
        return self.date(step) - self.date(step - 1)


def observed_labels(signal: Signal, motion: Motion, scenario: Scenario, t: float) -> ObservedLabels:
    """The labels of `scenario` up to `t`. The function is tried on other paths too, to find its faults early."""
    dates = signal.news_dates(t)
    spans = np.diff(dates, prepend=0.0)[:, None]
    moves = motion.drift * spans + np.sqrt(spans) * np.random.default_rng(0).standard_normal((dates.size, _TRIAL_PATHS))
    values = motion.value(np.vstack([np.zeros(_TRIAL_PATHS), np.cumsum(moves, axis=0)])).T
    values[0, 1:] = scenario.value_at(dates)
    real = []
    for index, date in enumerate(dates.tolist()):
        labels = signal._labels_of(values[:, : index + 2], date)
        if (labels == labels[:1]).sum() == 1 and len(set(map(repr, labels.tolist()))) > 0.9 * _TRIAL_PATHS:
            raise ValueError(
                f"the Signal's news function gives almost every world a label of its own, so none shares the label "
                f"{_shown(labels[0])} of the date {date:g}. Group a continuous label, as with np.digitize or np.round; "
                "to see the value itself, use DInvestor"
            )
        if (signal._labels_of(values[:32, : index + 2], date) != labels[:32]).any():
            raise ValueError(
                f"the Signal's news function gave one history two labels on the date {date:g}. A label must depend on "
                "its own row alone: not on chance, and not on other rows, as a mean without axis=1 does"
            )
        real.append(labels[:1].copy())
    return ObservedLabels(signal, dates, real)


def _shown(label: Any) -> str:
    return reprlib.repr(label.item() if isinstance(label, np.generic) else label)


def lattice(coordinate: int, size: int, random: np.random.Generator) -> Floats:
    """`size` uniform numbers for each island: one of the three coordinates of a randomly shifted lattice."""
    points = np.arange(size) * _STRIDES[coordinate] + random.random((ISLANDS, 1))
    return np.minimum(np.maximum(points - np.floor(points), 1e-16), 1 - 1e-16)


@dataclass(frozen=True)
class Paths:
    """The particles after `step` labels: today's `states`, and the flat index of each one's parent."""

    step: int
    states: Floats
    parents: Indices
    #: The values on all dates so far, which the signal's function reads, and each particle's row in them. All steps
    #: share the one array, since a copy on each date would cost more than the rest of the filter.
    values: Floats
    rows: Indices
    #: Where survival counts too: the state of each particle's barrier today, and the minimum of its path.
    barriers: Floats = field(default_factory=lambda: np.empty(0))
    minima: Floats = field(default_factory=lambda: np.empty(0))
    #: And a bit for each of the last eight dates: whether its ancestor was the lowest or highest of its island.
    outermost: np.ndarray = field(default_factory=lambda: np.empty(0))


class Candidates(NamedTuple):
    """Next states of the `paths`, in rounds of one for each particle."""

    paths: Paths
    states: Floats
    #: ln G_k, and the part of it that is for the label alone.
    log_weights: Floats
    log_label_weights: Floats


class Proposal(NamedTuple):
    """A normal law for a particle's next state, with the mean `shift` + `slope` × its last."""

    shift: float
    slope: float
    deviation: float


class LabelledPaths(FeynmanKac[Paths, Candidates]):
    """Paths of this `motion` that get the `observed` labels, with `factor` times the signal's particles."""

    def __init__(self, observed: ObservedLabels, motion: Motion, factor: int = 1) -> None:
        self.observed, self.motion = observed, motion
        self.steps, self.size = observed.dates.size, factor * math.ceil(observed.signal.particles / ISLANDS)

    def start(self, random: np.random.Generator) -> Paths:
        rows = np.arange(ISLANDS * self.size).reshape(ISLANDS, self.size)
        values = np.empty((rows.size, min(self.steps, MAX_STORED_VALUES // rows.size) + 1))
        values[:, 0] = self.motion.start
        return Paths(0, np.zeros(rows.shape), rows, values, rows)

    def move(self, step: int, particles: Paths, random: np.random.Generator) -> Candidates:
        """Draw next states, round after round, until enough of them have weight."""
        proposals, count = self.first_proposals(self.observed.span(step)), particles.states.size
        brownian_step = proposals[0]
        rounds: list[tuple[Floats, Flags, Floats]] = []
        while True:
            shift, slope, deviation = proposals[len(rounds)]
            drawn = shift + slope * particles.states + deviation * ndtri(lattice(0, self.size, random))
            particles.values[particles.rows, step] = self.motion.value(drawn)
            matches = self.observed.match(particles.values[:, : step + 1])[particles.rows]
            rounds.append((drawn, matches, self.log_other_weights(particles, drawn)))
            if len(rounds) < len(proposals):
                continue
            states, matches, log_others = (np.concatenate(part, axis=1) for part in zip(*rounds, strict=True))
            log_label_weights = _log_importance_weights(particles.states, states, matches, proposals)
            candidates = Candidates(particles, states, log_label_weights + log_others, log_label_weights)
            effective = effective_sample_size(candidates.log_weights)
            enough = count * (_SHARE_WANTED if len(rounds) < 4 else _SHARE_ACCEPTED)
            weighted = np.isfinite(candidates.log_weights)
            if (effective >= enough and weighted.any(axis=1).all()) or len(rounds) == _MOST_ROUNDS:
                break
            common = effective >= _COMMON * states.size and len(set(proposals)) == 1
            proposals.append(brownian_step if common else _fitted_proposal(candidates, brownian_step, len(rounds)))
        if effective < _FEWEST or not weighted.any(axis=1).all():
            raise RareLabelError(
                f"almost no world shares the Signal's label {_shown(self.observed.labels[step - 1][0])} of the date "
                f"{self.observed.date(step):g}: {weighted.sum():,} of the {weighted.size:,} tried. Either the "
                "labels are continuous or too fine, so group them, or this firm could hardly have had this history"
            )
        return candidates

    def first_proposals(self, span: float) -> list[Proposal]:
        """Those of the rounds that are always drawn. The first is M_k itself."""
        return [Proposal(self.motion.drift * span, 1.0, math.sqrt(span))]

    def log_other_weights(self, paths: Paths, states: Floats) -> Floats:
        """ln of any factor of G_k besides the label's, for one next state of each particle. Here there is none."""
        return np.zeros(states.shape)

    def log_weights(self, moved: Candidates) -> Floats:
        return moved.log_weights

    def positions(self, moved: Candidates) -> Floats:
        return moved.states

    def select(self, moved: Candidates, chosen: Indices, random: np.random.Generator) -> Paths:
        step, values, states = moved.paths.step + 1, moved.paths.values, moved.states.ravel()[chosen]
        parents = self.parents_of(chosen)
        rows = moved.paths.rows.ravel()[parents.ravel()]
        # One child keeps its parent's row, and the others take the rows of the childless.
        keeper = np.full(rows.size, -1)
        keeper[rows] = np.arange(rows.size)
        movers, free = np.flatnonzero(keeper[rows] != np.arange(rows.size)), np.flatnonzero(keeper < 0)
        values[free, :step] = values[rows[movers], :step]
        rows[movers] = free
        values[rows, step] = self.motion.value(states.ravel())
        return Paths(step, states, parents, values, rows.reshape(states.shape))

    def parents_of(self, candidates: Indices) -> Indices:
        """From the flat indices of some candidates to those of the particles that drew them."""
        return candidates % self.size + self.size * np.arange(ISLANDS)[:, None]

    def would_match(self, paths: Paths, chosen: Indices, states: Floats) -> Flags:
        """Whether the particles at the flat indices `chosen` would get the next label at these next `states`."""
        values = paths.values[paths.rows.ravel()[chosen.ravel()], : paths.step + 2]
        values[:, -1] = self.motion.value(states.ravel())
        return self.observed.match(values).reshape(states.shape)

    def depends_on_past(self, paths: Paths, random: np.random.Generator) -> bool:
        """Whether the latest label depends on earlier values, so that some particles lose it by swapping pasts."""
        values = paths.values[random.integers(paths.states.size, size=_TRIAL_PATHS), : paths.step + 1]
        values[:, -1] = np.roll(values[:, -1], 1)
        return not self.observed.match(values).all()


def _log_importance_weights(starts: Floats, ends: Floats, matches: Flags, proposals: list[Proposal]) -> Floats:
    """ln of M_k's density over the mixture of the proposals, of which it is the first; −inf for a wrong label."""
    if len(set(proposals)) == 1:
        return np.where(matches, -math.log(ends.shape[1]), -math.inf)
    size, (island, place) = starts.shape[1], np.nonzero(matches)
    start, end = starts[island, place % size], ends[island, place]
    logs = np.array([brownian.log_normal_density(end, p.shift + p.slope * start, p.deviation) for p in proposals])
    log_weights = np.full(ends.shape, -math.inf)
    log_weights[island, place] = logs[0] - log_sum(logs, axis=0) - math.log(size)
    return log_weights


def _fitted_proposal(candidates: Candidates, brownian_step: Proposal, rounds: int) -> Proposal:
    """The weighted regression of the next states on their parents', or a wider search while hardly any have weight."""
    weights, starts = relative_weights(candidates.log_weights), candidates.paths.states
    island, place = np.nonzero(weights)
    if island.size < 8:
        return brownian_step._replace(deviation=brownian_step.deviation * (1.0, 3.0, 9.0)[rounds % 3])
    start, end, weights = (
        starts[island, place % starts.shape[1]],
        candidates.states[island, place],
        weights[island, place],
    )
    weights = np.minimum(weights, np.sort(weights)[-min(weights.size, 20)])  # so that no single draw decides the fit
    weights /= weights.sum()
    mean_start, mean_end = float(weights @ start), float(weights @ end)
    variance = float(weights @ (start - mean_start) ** 2)
    slope = float(weights @ ((start - mean_start) * (end - mean_end))) / variance if variance > 1e-20 else 0.0
    residual = math.sqrt(weights @ (end - mean_end - slope * (start - mean_start)) ** 2)
    # A proposal that is wider than its target keeps the weights bounded.
    return Proposal(mean_end - slope * mean_start, slope, max(1.4 * residual, 1e-9 * brownian_step.deviation))
