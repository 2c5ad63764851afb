"""Solving Merton's two equations, for equity and for its volatility, for the assets behind them."""

import math

import numpy as np
from scipy.special import log_ndtr

from infocredit.numerics.overflow import capped_exp


def solve_call(log_equity: float, equity_deviation: float) -> tuple[float, float]:
    """The equity's elasticity σ_E/σ = X₀Φ(d₁)/E, and d₁, given ln(E/D·exp(−rM)) and σ_E√M.

    The call's formula makes the elasticity 1 + D·exp(−rM)Φ(d₂)/E. So d₂ fixes σ and X₀, and must then equal the d₂
    that they give: one equation in one unknown.
    """
    from scipy.optimize import brentq  # slow to import, and seldom needed

    def implied(d2: float) -> tuple[float, float]:
        log_elasticity = float(np.logaddexp(0.0, log_ndtr(d2) - log_equity))
        return log_elasticity, equity_deviation * math.exp(-log_elasticity)

    def mismatch(d2: float) -> float:
        deviation = implied(d2)[1]
        log_cover = np.logaddexp(log_equity, log_ndtr(d2)) - log_ndtr(d2 + deviation)
        return float(log_cover - deviation * (d2 + deviation / 2))

    reach = 1.0
    while not mismatch(-reach) > 0 > mismatch(reach):
        reach *= 2
        if reach > 1e12:
            return math.inf, math.nan
    d2 = brentq(mismatch, -reach, reach, xtol=1e-14, maxiter=500)
    log_elasticity, deviation = implied(d2)
    return float(capped_exp(log_elasticity)), d2 + deviation
