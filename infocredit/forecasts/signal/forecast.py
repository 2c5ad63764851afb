"""What a model hands on for a `Signal`: her forecasts, and Z."""

import math
import warnings

import numpy as np
from scipy.special import ndtri

from infocredit import brownian
from infocredit._validation import Floats
from infocredit.forecast import HIDDEN_POINTS, Hidden, Payoff
from infocredit.forecasts.signal.barrier_table import BarrierTable
from infocredit.forecasts.signal.estimation import estimates
from infocredit.forecasts.signal.gap_law import GapLaw
from infocredit.forecasts.since_last_report import SinceLastReport
from infocredit.numerics.dates import latest_index
from infocredit.numerics.particle_filter import Islands, particle_filter
from infocredit.sampling.label_filter import LabelledPaths, lattice, observed_labels
from infocredit.sampling.path_laws import Motion
from infocredit.scenario import Scenario
from infocredit.signals import MAX_STORED_VALUES, Signal

_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


class SignalForecast(SinceLastReport):
    """The forecasts of `signal` for a firm with this `motion` and `barrier`: S_u(T)/S_u(t), from the gap's law at u."""

    def __init__(
        self, motion: Motion, barrier: BarrierTable, signal: Signal, scenario: Scenario, times: Floats
    ) -> None:
        observed = observed_labels(signal, motion, scenario, float(times[-1]))
        super().__init__(times, np.append(0.0, observed.dates))
        self._motion, self._particles = motion, signal.particles
        self._estimates = list(estimates(observed, motion, barrier, self.used.tolist()))
        for rows, law in zip(self.rows, self.survival_curves(), strict=True):
            if law.is_degenerate(float(self.unseen[rows][-1])):
                warnings.warn(
                    f"the Signal's belief at t = {times[rows][-1]:g} is not reliable, and no standard error can be "
                    "estimated: so few paths get these labels and survive that the particles miss them. Raise "
                    f"particles from {signal.particles:,}, or take a firm that could well have had this history",
                    RuntimeWarning,
                    stacklevel=2,
                )
                break

    def survival_curves(self) -> list[GapLaw]:
        return [estimate.law for estimate in self._estimates]

    def standard_error(self, maturities: Floats) -> Floats:
        spans = np.where(maturities > self.times[:, None], maturities - self.seen[:, None], self.unseen[:, None])
        errors = np.empty(spans.shape)
        for rows, law in zip(self.rows, self.survival_curves(), strict=True):
            for row in range(rows.start, rows.stop):
                errors[row] = law.standard_error(float(self.unseen[row]), spans[row], self._particles)
        return errors

    def hidden(self) -> Hidden | None:
        states, weights = self._survivors(float(self.times[0]))
        if np.ptp(states) < 1e-9 or not weights.any():
            return None
        values = self._motion.value(states[weights > 0])
        density, edges = np.histogram(values, 60, weights=weights[weights > 0], density=True)
        grid = np.linspace(edges[0], edges[-1], HIDDEN_POINTS)
        return Hidden(grid, np.interp(grid, (edges[:-1] + edges[1:]) / 2, density), "value")

    def expected_payoff(self, payoff: Payoff, maturity: float) -> float:
        states, weights = self._survivors(maturity)
        given_survival = weights @ payoff(self._motion.value(states)) / max(weights.sum(), 1e-300)
        return float(given_survival * np.exp(self.log_survival(np.array([[maturity]])))[0, 0])

    def _survivors(self, date: float) -> tuple[Floats, Floats]:
        """States on `date`, 64 for each one of the sample, and their probabilities of having survived."""
        (law, _, sample), span = self._estimates[0], max(date - float(self.seen[0]), 0.0)
        assert sample, "only a belief asks"
        states, gaps = sample()
        shifts = (np.arange(states.size)[:, None] * _GOLDEN_RATIO + 0.5) % 1
        moves = math.sqrt(span) * ndtri((np.arange(64) + shifts) / 64)
        weights = brownian.bridge_survival(gaps[:, None], gaps[:, None] + law.drift * span + moves, span)
        return (states[:, None] + self._motion.drift * span + moves).ravel(), weights.ravel()


def alive_given_labels(
    motion: Motion, barrier: BarrierTable, signal: Signal, scenario: Scenario, times: Floats
) -> Floats:
    """Z = P(τ > t | labels). The filter knows the labels alone, and each path carries its probability of survival."""
    observed = observed_labels(signal, motion, scenario, float(times[-1]))
    model = LabelledPaths(observed, motion, 4 if 4 * signal.particles * observed.dates.size <= MAX_STORED_VALUES else 1)
    random, islands = np.random.default_rng(signal.seed), Islands.equal()
    generations = particle_filter(model, random)
    latest, alive = latest_index(np.append(0.0, observed.dates), times), np.zeros(times.size)
    states = minima = np.zeros((islands.log_weights.size, model.size))
    survival, barriers = np.ones(states.shape), barrier.states
    for step in range(model.steps + 1):
        if step:
            generation, span = next(generations), observed.span(step)
            paths, islands = generation.resampled, generation.islands.tempered()
            starts, states = states.ravel()[paths.parents], paths.states
            if barrier.hidden:
                dips = brownian.bridge_minimum(starts, states, span, lattice(1, model.size, random))
                minima = np.minimum(minima.ravel()[paths.parents], dips)
                survival, barriers = barrier.cdf(minima), barrier.draw_below(minima, lattice(2, model.size, random))
            else:
                before, barriers = barriers, barriers + barrier.slope * span
                survival = survival.ravel()[paths.parents]
                survival *= brownian.bridge_survival(starts - before, states - barriers, span)
        elif barrier.hidden:
            barriers = barrier.draw_below(minima, lattice(2, model.size, random))
        weights = survival * np.exp(islands.log_weights)[:, None] / model.size
        if (rows := latest == step).any() and weights.any():
            law = GapLaw(states - barriers, brownian.safe_log(weights), motion.drift - barrier.slope)
            alive[rows] = weights.sum() * np.exp(law.log_survival(np.maximum(times[rows] - observed.date(step), 0.0)))
    return alive
