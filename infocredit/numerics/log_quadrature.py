"""The adaptive integrator: ln ∫ exp(f(x)) dx for many f at once, each right in relative terms however small it is.

It is `adaptive.refine` with a Gauss–Lobatto rule. That rule's nodes include a panel's ends, so no peak or step can hide
just inside one.
"""

import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from infocredit._validation import Floats
from infocredit.numerics.adaptive import Estimates, Panels, StepControl, refine
from infocredit.numerics.overflow import MAX_EXPONENT
from infocredit.numerics.quadrature import LOG_ZERO, lobatto_rule, log_row_sums

#: From panels, and a column of nodes for each, to f at the nodes.
LogIntegrand = Callable[[Panels, Floats], Floats]

_SHARES, _TO_LEGENDRE = lobatto_rule(10)
#: From values at the nodes to Legendre coefficients: the first, which is the mean, and the last six.
_TO_COEFFICIENTS = _TO_LEGENDRE[[0, *range(-6, 0)]]
#: What three halvings leave is a thin layer in a few panels, and then a round costs more than its nodes.
_CONTROL = StepControl(rounds=50, most_cut=200, parts=(2, 2, 2, 16))
#: A relative error above this, left where the control gave up, is worth a warning.
_NOTABLE_ERROR = 1e-4
#: A term this far below the largest, in logarithms, adds nothing. An exp that underflows is slow.
_NEGLIGIBLE = -100.0


class Integrals(NamedTuple):
    """The `logs` of the integrals, and the `panels` that they needed."""

    logs: Floats
    panels: Panels


def log_integrals(
    log_integrand: LogIntegrand, panels: Panels, tolerance: float, log_addends: Floats, log_floors: Floats
) -> Integrals:
    """For each row, ln(exp(`log_addends`) + ∫ exp(`log_integrand`)) over its `panels`.

    A panel's error is within `tolerance` times the result, or times exp(`log_floors`) where that is larger.
    """
    logs = log_addends
    if not panels.row.size:
        return Integrals(logs, panels)

    def error_ratio(panels: Panels, estimates: Estimates) -> Floats:
        # A steep panel overstates the total at first, so every panel is judged again in each round.
        nonlocal logs
        logs = np.logaddexp(log_row_sums(panels.row, estimates.values, logs.size), log_addends)
        allowed = np.maximum(np.maximum(logs, log_floors), LOG_ZERO / 2) + math.log(tolerance)
        return np.exp(np.clip(estimates.errors - allowed[panels.row], _NEGLIGIBLE, MAX_EXPONENT))

    panels, _, ratios = refine(panels, partial(lobatto, log_integrand), error_ratio, _CONTROL)
    if ratios.max() > max(_NOTABLE_ERROR / tolerance, 1.0):
        warnings.warn(
            "an integral did not settle, so this result may miss its accuracy: a density is too rough, or too narrow "
            "for floats",
            RuntimeWarning,
            stacklevel=2,
        )
    return Integrals(np.where(logs > LOG_ZERO / 2, logs, -np.inf), panels)


def lobatto(log_integrand: LogIntegrand, panels: Panels) -> Estimates:
    """The rule: the logs of each panel's integral and of its error."""
    logs = np.maximum(log_integrand(panels, panels.points(_SHARES)), LOG_ZERO)
    largest = logs.max(axis=0)
    logs -= largest
    coefficients = np.abs(_TO_COEFFICIENTS @ np.exp(np.maximum(logs, _NEGLIGIBLE, out=logs), out=logs))
    scale = largest + np.log(np.maximum(panels.right - panels.left, 1e-300))
    return Estimates(scale + np.log(coefficients[0]), scale + np.log(_first_missed(coefficients[1:])))


def _first_missed(last_six: Floats) -> Floats:
    """The error estimate: the size of the terms that the rule misses, from how fast the last known ones fall.

    They are paired, since symmetry can make every other one vanish. The last pair can be small by chance too, so the
    slower of two falls counts, after Berntsen and Espelid, "Error Estimation in Automatic Quadrature Routines". The
    rule is exact for four more pairs. To be safe the fall is continued for three, and by a factor of 10 a pair at most.
    """
    first, middle, last = last_six[::2] + last_six[1::2] + 1e-30
    fall = np.minimum(np.maximum(np.maximum(last / middle, middle / first), 0.1), 1.0)
    return np.asarray(np.maximum(last, middle * fall) * fall * fall * fall)
