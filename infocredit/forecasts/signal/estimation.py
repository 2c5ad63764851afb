"""Run the filter, and estimate the gap's law on the dates that are asked for.

Each date gets the cheapest of these whose standard error is small enough: the filter's own draws, more draws from the
same particles, and runs with 4 or 16 times the particles. The choice depends on the labels up to that date alone, so a
belief equals its timeline's. No result outlives its belief or timeline, since the signal's function may read names
that change.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from infocredit._validation import Floats
from infocredit.forecasts.signal.barrier_table import BarrierTable
from infocredit.forecasts.signal.gap_law import MOST_OUTERMOST, GapLaw
from infocredit.forecasts.signal.near_barrier import with_draws_near_barrier
from infocredit.forecasts.signal.survivors import SurvivingPaths
from infocredit.numerics.particle_filter import ISLANDS, Generation, particle_filter, resample
from infocredit.numerics.progress import with_progress
from infocredit.numerics.quadrature import log_sum
from infocredit.sampling.label_filter import Candidates, ObservedLabels, Paths, RareLabelError
from infocredit.sampling.path_laws import Motion
from infocredit.signals import MAX_STORED_VALUES

#: Standard errors times √particles, of survival over the spans below. Above the first, a date's draws are repeated,
#: which is cheap. Above the second, the filter is run again with more particles.
_ERROR_WANTED, _ERROR_ALLOWED = 0.15, 0.17
_CHECKED_SPANS = np.array([0.03, 0.3, 3.0])
_MOST_REPEATS, _FACTORS = 7, (1, 4, 16)
#: The filter is twisted once the drift has carried the gap down by this many standard deviations, and less than this
#: share of paths survives. Each date then needs a run of its own.
_STRONG_DRIFT, _FEW_SURVIVE = 1.5, 0.1
_SAMPLE = 2_048


class Estimate(NamedTuple):
    """The gap's `law` on one date."""

    law: GapLaw
    #: The largest standard error over the checked spans, times √particles.
    error: float
    #: For claims and the hidden value: makes an equally weighted sample of states, with their gaps.
    sample: Callable[[], tuple[Floats, Floats]] | None


def estimates(observed: ObservedLabels, motion: Motion, barrier: BarrierTable, steps: list[int]) -> Iterator[Estimate]:
    """An estimate for each of the ascending `steps`, where 0 is the start. Only a belief's has its `sample`."""
    runs = {factor: _Run(SurvivingPaths(observed, motion, barrier, factor)) for factor in _FACTORS}
    firm, labels = (motion, barrier.slope, barrier.states.tobytes()), [repr(each.tolist()) for each in observed.labels]
    kept = observed.signal._kept
    for step in with_progress(steps, len(steps), "Labels"):
        if kept is not None and (key := (firm, *labels[:step])) in kept:
            yield kept[key]
            continue
        found = _cheapest_accurate(runs, step) if step else _first_day(runs[1].model)
        if kept is not None:  # a timeline's, whose dates would fill the memory with their particles
            found = kept[key] = found._replace(sample=None)
        yield found


def _cheapest_accurate(runs: dict[int, "_Run"], step: int) -> Estimate:
    """The first estimate that is accurate, or else that of the most particles that found the labels."""
    model, found = runs[1].model, None
    observed, twist = model.observed, _needs_twist(runs[1], step)
    for factor, run in runs.items():
        if factor > 1 and factor * observed.signal.particles * step > MAX_STORED_VALUES // 4:
            break
        if twist:
            # Beliefs until the next date rest on this law too, so the horizon lies one more step ahead.
            so_far = replace(observed, dates=observed.dates[:step])
            horizon = observed.date(step) + observed.span(step)
            run = _Run(SurvivingPaths(so_far, model.motion, model.barrier, factor, horizon))
        try:
            found = run.estimate(step)
        except RareLabelError as error:
            failure = error
            if factor > 1:
                break
            continue
        if found.error <= _ERROR_ALLOWED:
            break
    if found is None:
        raise failure
    return found


def _needs_twist(plain: "_Run", step: int) -> bool:
    """Whether the drift is strong, and the plain filter finds that few paths with these labels survive."""
    if -plain.model.gap_drift * math.sqrt(plain.model.observed.date(step)) < _STRONG_DRIFT:
        return False
    try:
        plain.advance_to(step)
    except RareLabelError:
        return True
    return plain.log_survival < math.log(_FEW_SURVIVE)


class _Run:
    """A run of the filter, which goes only as far as it is asked."""

    def __init__(self, model: SurvivingPaths) -> None:
        self.model, self._seed = model, model.observed.signal.seed
        #: The sum over the steps so far of ln P(the step is survived | its label), if the model has no twist.
        self.log_survival = 0.0
        self._outermost_share = 0.0
        self._generations = particle_filter(model, np.random.default_rng(self._seed))
        self._latest: Generation[Paths, Candidates] | None = None
        self._failure: RareLabelError | None = None

    def estimate(self, step: int) -> Estimate:
        """From the filter's draws on the date of `step`, and as many more from the same parents as are needed."""
        model, generation, particles = self.model, self.advance_to(step), self.model.observed.signal.particles
        random = np.random.default_rng([self._seed, step])  # not the filter's, which must not notice what was asked
        prior, draws = generation.prior, [with_draws_near_barrier(model, generation.moved, random)]
        degenerate = generation.islands.degenerate or self._outermost_share > MOST_OUTERMOST
        while True:
            gaps, log_weights = map(np.hstack, zip(*draws, strict=True))
            law = GapLaw(gaps, log_weights + prior.log_weights[:, None], model.gap_drift, degenerate=degenerate)
            error = float(law.standard_error(0.0, _CHECKED_SPANS, particles).max()) * math.sqrt(particles)
            if len(draws) >= _MOST_REPEATS or degenerate or error <= _ERROR_WANTED:
                break
            for _ in range(len(draws) + 1):
                candidates = model.move(step, model.with_new_barriers(generation.parents, random), random)
                draws.append(with_draws_near_barrier(model, candidates, random))
        gaps, log_weights = model.weighted_gaps(generation.moved)
        log_weights = log_weights + prior.log_weights[:, None]
        return Estimate(law, error, partial(_sample, generation.moved.states, gaps, log_weights))

    def advance_to(self, step: int) -> Generation[Paths, Candidates]:
        """The generation of `step`. Steps are asked for in order."""
        if self._failure:
            raise self._failure
        done = self._latest.step if self._latest else 0
        try:
            for generation in with_progress(islice(self._generations, step - done), step - done, "Labels"):
                labelled = generation.moved.log_label_weights + generation.prior.log_weights[:, None]
                self.log_survival += generation.log_likelihood - float(log_sum(labelled.ravel()))
                self._outermost_share = max(self._outermost_share, self.model.outermost_share(generation.moved))
                self._latest = generation
        except RareLabelError as failure:
            self._failure = failure
            raise
        assert self._latest
        return self._latest


def _first_day(model: SurvivingPaths) -> Estimate:
    """The gap is the barrier's depth, and a hidden barrier is drawn at evenly spaced quantiles."""
    states = np.zeros((ISLANDS, model.size))
    gaps = states - model.barrier.states[0]
    if model.barrier.hidden:
        shifts = np.random.default_rng(model.observed.signal.seed).random((ISLANDS, 1))
        gaps = -model.barrier.draw_below(states, (np.arange(model.size) + shifts) / model.size)
    equal = np.zeros(gaps.shape)
    return Estimate(GapLaw(gaps, equal, model.gap_drift), 0.0, partial(_sample, states, gaps, equal))


def _sample(states: Floats, gaps: Floats, log_weights: Floats) -> tuple[Floats, Floats]:
    """States and gaps at evenly spaced quantiles of the state."""
    order = np.argsort(states, axis=None)
    chosen = order[resample(log_weights.ravel()[None, order], _SAMPLE, np.array([[0.5]]))[0]]
    return states.ravel()[chosen], gaps.ravel()[chosen]
