"""How hidden barriers depend on each other: one firm's in turn, or those of an industry."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, gammaincinv

from infocredit._immutable import Immutable
from infocredit._user_functions import entry_by_entry
from infocredit._validation import Floats, Indices, require_unmasked
from infocredit.numerics.bisection import invert

MAX_THETA = 100.0
#: The logits of the least and the greatest margin that is drawn: 4e-18, and the last float below 1.
_LOGITS = -40.0, 36.0


@runtime_checkable
class Copula(Protocol):
    """The joint law of the thresholds' uniform margins Uₖ = Fₖ(Lₖ). Write your own with these two methods.

    Three or more thresholds are joined by nesting, C(C(u₁, u₂), u₃), which needs an Archimedean copula.
    """

    def cdf(self, u: Floats, v: Floats) -> Floats:
        """P(U₁ ≤ u, U₂ ≤ v), for arrays that broadcast."""

    def conditional_cdf(self, known: Sequence[float], v: Floats) -> Floats:
        """P(the next margin ≤ v | the earlier margins are `known`)."""


@dataclass(frozen=True)
class _UsersCopula:
    """A user's copula, whose methods may take no arrays or may mix their entries."""

    copula: Copula

    def cdf(self, u: Floats, v: Floats) -> Floats:
        return entry_by_entry("the copula's cdf", self.copula.cdf, *np.broadcast_arrays(u, v))

    def conditional_cdf(self, known: Sequence[float], v: Floats) -> Floats:
        return entry_by_entry("the copula's conditional_cdf", partial(self.copula.conditional_cdf, known), v)


def safe_for_arrays(copula: Copula) -> Copula:
    """One of ours as it is, and any other with each entry of an array taken alone."""
    return copula if type(copula) in (Independent, Gumbel, Clayton) else _UsersCopula(copula)


@dataclass(frozen=True, repr=False)
class Archimedean(Immutable, ABC):
    """C(u₁, …, uₙ) = ψ(ψ⁻¹(u₁) + … + ψ⁻¹(uₙ)) for a generator ψ that falls from 1 to 0.

    The terms ψ⁻¹(u) overflow at large θ, and margins near 1 lose their digits. So the generator is given in logarithms.
    """

    def conditional_cdf(self, known: Sequence[float], v: Floats) -> Floats:
        """P(the next margin ≤ v | k earlier margins are `known`) = ψ⁽ᵏ⁾(s + ψ⁻¹(v))/ψ⁽ᵏ⁾(s); s sums their ψ⁻¹."""
        log_known = np.logaddexp.reduce(self._log_inverse(_minus_log(known)))
        log_all = np.logaddexp(log_known, self._log_inverse(_minus_log(v)))
        return np.exp(self._log_derivative(len(known), log_all) - self._log_derivative(len(known), log_known))

    @abstractmethod
    def _log_inverse(self, minus_log_u: Floats) -> Floats:
        """ln ψ⁻¹(u), from a positive −ln u."""

    @abstractmethod
    def _log_derivative(self, order: int | Indices, log_s: Floats) -> Floats:
        """ln |ψ⁽ᵏ⁾(s)|, from ln s. The orders k broadcast against it."""

    @abstractmethod
    def _draw_log_frailty(self, random: np.random.Generator, count: int, log_s: float) -> Floats:
        """ln W, where E exp(−xW) = ψ(s + x)/ψ(s). Given this common factor the margins are independent."""


@dataclass(frozen=True, repr=False)
class Independent(Archimedean):
    """C(u, v) = uv, whose generator is ψ(s) = exp(−s)."""

    def cdf(self, u: Floats, v: Floats) -> Floats:
        return np.multiply(u, v)

    def conditional_cdf(self, known: Sequence[float], v: Floats) -> Floats:
        return np.asarray(v, dtype=float)

    def _log_inverse(self, minus_log_u: Floats) -> Floats:
        return np.log(minus_log_u)

    def _log_derivative(self, order: int | Indices, log_s: Floats) -> Floats:
        return -np.exp(log_s)

    def _draw_log_frailty(self, random: np.random.Generator, count: int, log_s: float) -> Floats:
        return np.zeros(count)


@dataclass(frozen=True, repr=False)
class Gumbel(Archimedean):
    """C(u, v) = exp(−((−ln u)^θ + (−ln v)^θ)^(1/θ)), under which high barriers go together.

    Its generator is ψ(s) = exp(−s^(1/θ)), and Kendall's tau is 1 − 1/θ. See Nelsen, "An Introduction to Copulas".

    Parameters
    ----------
    theta
        The strength of the dependence, from 1 (independence) to 100 (the margins are all but equal).

    Examples
    --------
    >>> float(ic.Gumbel(2).cdf(0.5, 0.5).round(4))  # 0.25 under independence
    0.3752
    """

    theta: float

    def __post_init__(self) -> None:
        self._require_number("theta", at_least=1, at_most=MAX_THETA)

    def cdf(self, u: Floats, v: Floats) -> Floats:
        """P(U₁ ≤ u, U₂ ≤ v)."""
        a, b = _minus_log(u), _minus_log(v)
        larger = np.maximum(a, b)
        # Scaled by the larger term, since the powers overflow at large θ.
        return np.exp(-larger * (1 + (np.minimum(a, b) / larger) ** self.theta) ** (1 / self.theta))

    def _log_inverse(self, minus_log_u: Floats) -> Floats:
        return self.theta * np.log(minus_log_u)

    def _log_derivative(self, order: int | Indices, log_s: Floats) -> Floats:
        """|ψ⁽ᵏ⁾(s)| is ψ(s) s⁻ᵏ times a polynomial in s^(1/θ) with no negative coefficient, so nothing cancels."""
        log_root = log_s / self.theta
        root, highest = np.exp(log_root), int(np.max(order, initial=0))
        if self.theta == 1 or not highest:
            return -root
        coefficients, polynomial = _gumbel_polynomials(self.theta, highest), np.zeros(())
        for degree in range(highest - 1, -1, -1):
            polynomial = polynomial * root + coefficients[order, degree]
        return np.log(polynomial) + np.minimum(order, 1) * log_root - root - order * log_s

    def _draw_log_frailty(self, random: np.random.Generator, count: int, log_s: float) -> Floats:
        """A positive stable variable, kept with probability exp(−sW). It is added up from parts that are often kept."""
        parts, total = max(math.ceil(math.exp(log_s / self.theta)), 1), np.full(count, -math.inf)
        for _ in range(parts):
            wanted = np.arange(count)
            while wanted.size:
                logs = self._draw_log_stable(random, wanted.size) - self.theta * math.log(parts)
                kept = log_s + logs < np.log(random.standard_exponential(wanted.size))
                total[wanted[kept]], wanted = np.logaddexp(total[wanted[kept]], logs[kept]), wanted[~kept]
        return total

    def _draw_log_stable(self, random: np.random.Generator, count: int) -> Floats:
        """By Kanter's representation, from a uniform angle and an exponential variable."""
        power, angle = 1 / self.theta, np.pi * (1 - random.random(count))
        spread = np.log(np.sin((1 - power) * angle) / random.standard_exponential(count))
        return np.log(np.sin(power * angle)) - self.theta * np.log(np.sin(angle)) + (self.theta - 1) * spread


@lru_cache(maxsize=256)
def _gumbel_polynomials(theta: float, highest: int) -> Floats:
    """Row k holds that polynomial's coefficients. From k = 1 on it has no constant term, and is divided by s^(1/θ)."""
    power, degrees = 1 / theta, np.arange(1, highest + 1)
    rows = np.zeros((highest + 1, highest))
    rows[:2, 0] = 1.0, power
    for k in range(1, highest):
        rows[k + 1] = power * np.roll(rows[k], 1) + (k - power * degrees) * rows[k]
    return rows


@dataclass(frozen=True, repr=False)
class Clayton(Archimedean):
    """C(u, v) = (u^−θ + v^−θ − 1)^(−1/θ), under which low barriers go together.

    Its generator is ψ(s) = (1 + s)^(−1/θ), and Kendall's tau is θ/(θ + 2). See Nelsen, "An Introduction to Copulas".

    Parameters
    ----------
    theta
        The strength of the dependence, above 0 (the limit is independence) and up to 100.

    Examples
    --------
    >>> float(ic.Clayton(2).cdf(0.5, 0.5).round(4))  # 0.25 under independence
    0.378
    >>> float(ic.Clayton(2).conditional_cdf([0.9], 0.5).round(4))  # after a high margin, a low one is unlikely
    0.1574
    """

    theta: float

    def __post_init__(self) -> None:
        self._require_number("theta", above=0, at_most=MAX_THETA)

    def cdf(self, u: Floats, v: Floats) -> Floats:
        """P(U₁ ≤ u, U₂ ≤ v)."""
        a, b = self.theta * _minus_log(u), self.theta * _minus_log(v)
        larger, smaller = np.maximum(a, b), np.minimum(a, b)
        # ln(eᵃ + eᵇ − 1), scaled by the larger term.
        return np.exp(-(larger + np.log1p(-np.exp(smaller - larger) * np.expm1(-smaller))) / self.theta)

    def _log_inverse(self, minus_log_u: Floats) -> Floats:
        exponent = np.maximum(self.theta * minus_log_u, math.ulp(0.0))
        return exponent + np.log(-np.expm1(-exponent))

    def _log_derivative(self, order: int | Indices, log_s: Floats) -> Floats:
        """|ψ⁽ᵏ⁾(s)| is (1 + s)^(−1/θ − k) times (1/θ)(1/θ + 1)…(1/θ + k − 1)."""
        factors = np.append(0.0, np.cumsum(np.log(1 / self.theta + np.arange(np.max(order, initial=0)))))
        return factors[order] - (1 / self.theta + order) * np.logaddexp(0.0, log_s)

    def _draw_log_frailty(self, random: np.random.Generator, count: int, log_s: float) -> Floats:
        """Gamma with shape 1/θ and rate 1 + s. That is Gamma(1/θ + 1) times a uniform to the θ, which may underflow."""
        first, second = random.random((2, count))
        return np.log(gammaincinv(1 / self.theta + 1, first)) + self.theta * np.log1p(-second) - np.logaddexp(0, log_s)


def conditional_quantile(copula: Copula, known: Floats, uniforms: Floats) -> Floats:
    """The v with P(Uₖ₊₁ ≤ v | U₁, …, Uₖ are `known`) = each of `uniforms`: a draw of the next margin.

    `known` has a row for each earlier margin and a column for each draw. The search is in logit v, so that both tails
    keep their digits, and ends on one of 2³⁵ points however it cuts its brackets.
    """

    def search(earlier: Any, targets: Floats, parts: int, rounds: int) -> Floats:
        def cdf(logits: Floats) -> Floats:
            return copula.conditional_cdf(earlier, expit(logits.ravel())).reshape(logits.shape)

        return expit(invert(cdf, targets, *_LOGITS, parts=parts, rounds=rounds))

    if uniforms.size > 1 and type(copula) in (Gumbel, Clayton):  # these also take a row of each earlier margin
        return search(known, uniforms, 2, 35)
    draws = zip(known.T.tolist(), uniforms[:, None], strict=True)
    return np.concatenate([search(earlier, uniform, 2**7, 5) for earlier, uniform in draws])


def require_copula(copula: object, thresholds: int) -> None:
    """Refuse what is no copula, and for three or more thresholds one that does not nest."""
    if type(copula) in (Independent, Gumbel, Clayton):
        return
    if isinstance(copula, type) or not isinstance(copula, Copula):
        raise TypeError(
            "copula must be None, Gumbel(theta), Clayton(theta), or an object with the methods cdf(u, v) and "
            f"conditional_cdf(known, v), got {copula!r}"
        )
    cdf = safe_for_arrays(copula).cdf
    u, v, w = np.array([[0.3, 0.8], [0.6, 0.2], [0.9, 0.5]])
    if not np.allclose([cdf(u, np.ones(2)), cdf(np.ones(2), u)], u, rtol=0, atol=1e-6):
        raise ValueError(f"copula must have uniform margins, cdf(u, 1) = cdf(1, u) = u, and {copula!r} has not")
    if thresholds > 2 and not np.allclose(cdf(cdf(u, v), w), cdf(u, cdf(v, w)), atol=1e-9):
        raise ValueError(f"copula must be Archimedean to join three or more thresholds, and {copula!r} is not")


def _minus_log(u: ArrayLike) -> Floats:
    require_unmasked("a copula's argument", u)
    return -np.log(np.minimum(np.maximum(np.asarray(u, dtype=float), 1e-300), math.nextafter(1.0, 0.0)))
