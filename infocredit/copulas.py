"""How one threshold depends on the ones before it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from infocredit._immutable import Immutable
from infocredit._validation import Floats

MAX_THETA = 100.0


@runtime_checkable
class Copula(Protocol):
    """The joint law of the thresholds' ranks U₁, U₂, …, each uniform on [0, 1]. Write your own with these two methods.

    Three or more thresholds are joined by nesting, C(C(u₁, u₂), u₃), which needs an Archimedean copula.
    """

    def cdf(self, u: Floats, v: Floats) -> Floats:
        """P(U₁ ≤ u, U₂ ≤ v), for arrays that broadcast."""

    def conditional_cdf(self, known: Sequence[float], v: Floats) -> Floats:
        """P(the next rank ≤ v | the earlier ranks are `known`)."""


@dataclass(frozen=True, repr=False)
class Independent(Immutable):
    """C(u, v) = uv."""

    def cdf(self, u: Floats, v: Floats) -> Floats:
        return np.multiply(u, v)

    def conditional_cdf(self, known: Sequence[float], v: Floats) -> Floats:
        return np.asarray(v, dtype=float)


@dataclass(frozen=True, repr=False)
class Gumbel(Immutable):
    """C(u, v) = exp(−((−ln u)^θ + (−ln v)^θ)^(1/θ)), for θ from 1 (independence) to 100. High ranks go together."""

    theta: float

    def __post_init__(self) -> None:
        self._require_number("theta", at_least=1, at_most=MAX_THETA)

    def cdf(self, u: Floats, v: Floats) -> Floats:
        """P(U₁ ≤ u, U₂ ≤ v)."""
        a, b = _minus_log(u), _minus_log(v)
        larger = np.maximum(a, b)
        # Scaled by the larger term, since the powers overflow at large θ.
        return np.exp(-larger * (1 + (np.minimum(a, b) / larger) ** self.theta) ** (1 / self.theta))

    def conditional_cdf(self, known: Sequence[float], v: Floats) -> Floats:
        """ψ⁽ᵏ⁾(s + ψ⁻¹(v))/ψ⁽ᵏ⁾(s), where ψ(s) = exp(−s^(1/θ)) and s sums ψ⁻¹ over the k `known` ranks."""
        log_known = np.logaddexp.reduce(self.theta * np.log(_minus_log(known)))
        log_all = np.logaddexp(log_known, self.theta * np.log(_minus_log(v)))
        return np.exp(self._log_derivative(len(known), log_all) - self._log_derivative(len(known), log_known))

    def _log_derivative(self, order: int, log_s: Floats) -> Floats:
        """ln |ψ⁽ᵏ⁾(s)|. It is ψ(s) s⁻ᵏ times a polynomial in s^(1/θ) with no negative coefficient."""
        power, degrees = 1 / self.theta, np.arange(order + 1)
        coefficients = (degrees == 0).astype(float)
        for k in range(order):
            coefficients = power * np.roll(coefficients, 1) + (k - power * degrees) * coefficients
        root = np.exp(power * log_s)
        return np.log(np.polynomial.polynomial.polyval(root, coefficients)) - root - order * log_s


@dataclass(frozen=True, repr=False)
class Clayton(Immutable):
    """C(u, v) = (u^−θ + v^−θ − 1)^(−1/θ), for θ above 0 (independence) and up to 100. Low thresholds go together."""

    theta: float

    def __post_init__(self) -> None:
        self._require_number("theta", above=0, at_most=MAX_THETA)

    def cdf(self, u: Floats, v: Floats) -> Floats:
        """P(U₁ ≤ u, U₂ ≤ v)."""
        return np.exp(-self._log_sum(self.theta * _minus_log(u), self.theta * _minus_log(v)) / self.theta)

    def conditional_cdf(self, known: Sequence[float], v: Floats) -> Floats:
        """((1 + s + ψ⁻¹(v))/(1 + s))^(−k − 1/θ), where s sums ψ⁻¹(u) = u^−θ − 1 over the k `known` ranks."""
        log_known = np.zeros(())
        for term in self.theta * _minus_log(known):
            log_known = self._log_sum(log_known, term)
        log_all = self._log_sum(log_known, self.theta * _minus_log(v))
        return np.exp(-(len(known) + 1 / self.theta) * (log_all - log_known))

    @staticmethod
    def _log_sum(a: Floats, b: Floats) -> Floats:
        """ln(eᵃ + eᵇ − 1), scaled by the larger term."""
        larger, smaller = np.maximum(a, b), np.minimum(a, b)
        return larger + np.log1p(-np.exp(smaller - larger) * np.expm1(-smaller))


def require_copula(copula: object, thresholds: int) -> None:
    """Refuse what is no copula, and for three or more thresholds one that does not nest."""
    if isinstance(copula, type) or not isinstance(copula, Copula):
        raise TypeError(
            "copula must be None, Gumbel(theta), Clayton(theta), or an object with the methods cdf(u, v) and "
            f"conditional_cdf(known, v), got {copula!r}"
        )
    u, v, w = np.array([[0.3, 0.8], [0.6, 0.2], [0.9, 0.5]])
    if not np.allclose([copula.cdf(u, np.ones(2)), copula.cdf(np.ones(2), u)], u, rtol=0, atol=1e-6):
        raise ValueError(f"copula must have uniform margins, cdf(u, 1) = cdf(1, u) = u, and {copula!r} has not")
    if thresholds > 2 and not np.allclose(copula.cdf(copula.cdf(u, v), w), copula.cdf(u, copula.cdf(v, w)), atol=1e-9):
        raise ValueError(f"copula must be Archimedean to join three or more thresholds, and {copula!r} is not")


def _minus_log(u: ArrayLike) -> Floats:
    return -np.log(np.clip(np.asarray(u, dtype=float), 1e-300, math.nextafter(1.0, 0.0)))
