"""The market that sees only a sign, when the barrier is hidden as well."""

import math
from functools import cached_property

import numpy as np

from infocredit._validation import Floats
from infocredit.forecast import Hidden
from infocredit.forecasts.sign_only import SignForecast
from infocredit.models.random_barrier import posterior
from infocredit.models.random_barrier.knowledge import no_knowledge
from infocredit.models.random_barrier.thresholds import FINE, QUICK, Firm
from infocredit.numerics.overflow import capped_exp
from infocredit.numerics.quadrature import divide, gauss_panels
from infocredit.scenario import Scenario


class HiddenBarrierSignForecast(SignForecast):
    """`SignForecast`, mixed over Gauss nodes for the barrier's depth."""

    def __init__(self, firm: Firm, scenario: Scenario, times: Floats, *, fine: bool) -> None:
        self._firm = firm
        self._start = no_knowledge(firm)
        super().__init__(firm.log_drift, firm.volatility, scenario, times, *self._prior(fine), fine=fine)

    def _prior(self, fine: bool) -> tuple[Floats, Floats]:
        """Depths and their probabilities. Young spells probe shallow depths, so panels shrink towards 0."""
        threshold, volatility = self._firm.thresholds[0], self._firm.volatility
        order, shallowest, ratio = (6, 1e-6, 2.0) if fine else (5, 0.02, 2.5)
        # Under a strong drift survival is a steep function of the depth.
        ratio **= 1 / np.clip(abs(self._firm.log_drift) / volatility, 1, 8)
        graded = -volatility * shallowest * ratio ** np.arange(math.log(1e3 / shallowest, ratio))
        low, high = threshold.lowest, min(threshold.highest, 0.0)
        edges = np.unique(np.clip(np.append(graded, self._start.breaks(0, FINE if fine else QUICK)), low, high))
        panel, levels, weights = gauss_panels(edges[:-1], edges[1:], order)
        weights *= threshold.density(levels) + 1e-200
        weights *= divide(np.diff(threshold.rank(edges)), np.bincount(panel, weights))[panel]
        # What is left lies too deep to be reached, or at 0 and below.
        levels, weights = np.append(low - 1e-12, levels), np.append(threshold.rank(edges[:1]), weights)
        return -levels[weights > 0] / volatility, weights[weights > 0]

    def intensity(self) -> Floats:
        untested = (self._ages == 0) & ~self._has_been_below
        return np.where(untested, self._intensity_at_start, super().intensity())

    @cached_property
    def _intensity_at_start(self) -> float:
        zero = np.zeros(1)
        return float(posterior.flux_from_the_top(self._start, zero)[0] / self._start.rank(zero)[0])

    def hidden(self) -> Hidden:
        threshold, volatility = self._firm.thresholds[0], self._firm.volatility
        total = np.logaddexp.reduce(np.log(self._prior_weights) + self.log_likelihood(self._depths))

        def likelihood(levels: Floats) -> Floats:
            return capped_exp(self.log_likelihood(np.maximum(-levels / volatility, 1e-12)) - total)

        top, value = min(threshold.highest, 0.0), self._value
        return posterior.barrier_density(threshold, self._start.breaks(0, FINE), top, likelihood, value)
