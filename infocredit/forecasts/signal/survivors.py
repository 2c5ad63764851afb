"""Paths that get the real labels and survive, as a Feynman–Kac model. It extends `sampling.label_filter`:

    X_k   the path's states on the signal's first k dates, and its barrier
    M_k   a step of Brownian motion with drift
    G_k   1{the real label} × (1 − exp(−2ab/h)), the probability that a bridge between the gaps a and b survives h years

After resampling, a hidden barrier is drawn again from its law below the path's minimum. That Gibbs step leaves the
filter's law as it is, and keeps resampling from running out of barriers.

Under a strong drift towards the barrier, the few paths that will survive are far up in today's law, where the filter
has no particles. A `horizon` twists the model, as in the auxiliary particle filter: G_k gains the factor ψ_k/ψ_{k−1},
where ψ_k is a state's probability of surviving from the k-th date to the horizon. So resampling favours those paths.
`weighted_gaps` takes ψ_k out again.
"""

from dataclasses import replace

import numpy as np

from infocredit import brownian
from infocredit._validation import Floats, Indices
from infocredit.forecasts.signal.barrier_table import BarrierTable
from infocredit.numerics.particle_filter import ISLANDS, relative_weights
from infocredit.sampling.label_filter import Candidates, LabelledPaths, ObservedLabels, Paths, Proposal, lattice
from infocredit.sampling.path_laws import Motion


class SurvivingPaths(LabelledPaths):
    """Paths of this `motion` that get the `observed` labels and stay above the `barrier`."""

    def __init__(
        self,
        observed: ObservedLabels,
        motion: Motion,
        barrier: BarrierTable,
        factor: int = 1,
        horizon: float | None = None,
    ) -> None:
        super().__init__(observed, motion, factor)
        self.barrier, self.horizon, self.gap_drift = barrier, horizon, motion.drift - barrier.slope

    def start(self, random: np.random.Generator) -> Paths:
        paths = super().start(random)
        known = np.full(paths.states.shape, self.barrier.states[0])
        paths = replace(paths, barriers=known, minima=paths.states, outermost=np.zeros(known.shape, np.uint8))
        return self.with_new_barriers(paths, random)

    def first_proposals(self, span: float) -> list[Proposal]:
        """A path that survives a strong drift moves as if its gap had none, so a twisted model draws such steps too."""
        proposals = super().first_proposals(span)
        return (
            proposals if self.horizon is None else [*proposals, proposals[0]._replace(shift=self.barrier.slope * span)]
        )

    def log_other_weights(self, paths: Paths, states: Floats) -> Floats:
        before, after = self.gaps(paths), states - self.next_barriers(paths)
        log_bridge = brownian.safe_log(brownian.bridge_survival(before, after, self.observed.span(paths.step + 1)))
        if self.horizon is None:
            return log_bridge
        return log_bridge + self.log_twist(paths.step + 1, states) - self.log_twist(paths.step, paths.states)

    def select(self, moved: Candidates, chosen: Indices, random: np.random.Generator) -> Paths:
        before, paths = moved.paths, super().select(moved, chosen, random)
        starts, barriers, minima = (
            array.ravel()[paths.parents] for array in (before.states, self.next_barriers(before), before.minima)
        )
        if self.barrier.hidden:
            # The step's minimum, given that it stayed above the barrier.
            span = self.observed.span(paths.step)
            survival = brownian.bridge_survival(starts - barriers, paths.states - barriers, span)
            uniforms = 1 - lattice(1, self.size, random) * survival
            minima = np.minimum(minima, brownian.bridge_minimum(starts, paths.states, span, uniforms))
        outermost = before.outermost.ravel()[paths.parents] << 1
        outermost[:, [0, -1]] |= 1
        return self.with_new_barriers(replace(paths, barriers=barriers, minima=minima, outermost=outermost), random)

    def with_new_barriers(self, paths: Paths, random: np.random.Generator) -> Paths:
        """The Gibbs step. A known barrier stays."""
        if not self.barrier.hidden:
            return paths
        return replace(paths, barriers=self.barrier.draw_below(paths.minima, lattice(2, self.size, random)))

    def outermost_share(self, moved: Candidates) -> float:
        """The largest share of the weight that descends from the outermost particles of one recent date.

        If it is large, then paths further out would have mattered too, and the filter had none.
        """
        weights = relative_weights(moved.log_weights).reshape(ISLANDS, -1, self.size).sum(axis=1).ravel()
        marked = np.flatnonzero(bits := moved.paths.outermost.ravel())
        return float((weights[marked] @ np.unpackbits(bits[marked, None], axis=1)).max() / weights.sum())

    def gaps(self, paths: Paths) -> Floats:
        return paths.states - paths.barriers

    def next_barriers(self, paths: Paths, rounds: int = 1) -> Floats:
        """The particles' barriers on the next date, for so many `rounds` of candidates."""
        barriers = paths.barriers + self.barrier.slope * self.observed.span(paths.step + 1)
        return np.concatenate([barriers] * rounds, axis=1) if rounds > 1 else barriers

    def log_twist(self, step: int, states: Floats) -> Floats:
        """ln ψ on the date of `step`."""
        if self.horizon is None:
            return np.zeros(states.shape)
        date = self.observed.date(step)
        return self.barrier.log_survival(date, self.horizon - date, states, self.motion.drift)

    def weighted_gaps(self, moved: Candidates) -> tuple[Floats, Floats]:
        """The candidates' gaps, and the logs of their weights in the law given the labels and survival so far."""
        gaps = moved.states - self.next_barriers(moved.paths, moved.states.shape[1] // self.size)
        return gaps, moved.log_weights - self.log_twist(moved.paths.step + 1, moved.states)
