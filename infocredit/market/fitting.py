"""Least squares on spreads. The search works in units of σ, where the volatility is 1."""

from collections.abc import Callable
from itertools import product

import numpy as np

from infocredit import brownian, pricing
from infocredit._validation import Floats, number
from infocredit.market.candidate import KINDS, MAX_DISPERSION, MAX_DISTANCE, MAX_DRIFT, MAX_LAG, Fit, require_kind
from infocredit.market.quotes import MIN_QUOTES, Quotes, require_quotes
from infocredit.numerics.piecewise import Curve
from infocredit.numerics.quadrature import unit_gauss

# A point of the search is (ln distance, drift, blur). The blur is the deviation of what the market cannot see of the
# distance: √lag, or the barrier's dispersion. At the least blur, both kinds are full information.
_LOWEST = np.array([np.log(1e-3), -MAX_DRIFT, 1e-3])
_HIGHEST = np.array([np.log(MAX_DISTANCE), MAX_DRIFT, min(np.sqrt(MAX_LAG), MAX_DISPERSION)])
_DISTANCES, _DRIFTS, _BLURS = (0.1, 0.5, 1.5, 3.0, 6.0, 12.0), (-1.0, -0.3, 0.0, 0.4), (0.5, 1.5, 4.0)


def fit(quotes: Quotes, kind: str, recovery: float = 0.4) -> Fit:
    """The firm whose CDS spreads are nearest to the quotes, in the sum of squared differences.

    `kind` is "full" (Black–Cox), "delayed" or "hidden_barrier" (a lognormal barrier). Each fits the distance to default
    and the drift; the last two also fit the lag or the barrier's dispersion. Spreads reveal only ratios to σ, so σ is
    fixed at 0.25 and the value at 100. The result has the `model`, its `belief` and the `rmse`.

    The search is deterministic. It descends from the best points of a coarse grid, and a richer kind also from the
    full-information fit, which it therefore matches or beats.
    """
    require_quotes(quotes)
    require_kind(kind)
    recovery = number("recovery", recovery, at_least=0, below=1)
    if len(quotes) < MIN_QUOTES:
        raise ValueError(f"quotes must hold at least {MIN_QUOTES} tenors for a fit, got {len(quotes)}")

    log_distance, drift, *blur = _search(quotes, kind, recovery)
    third = {"lag": blur[0] ** 2} if kind == "delayed" else {"dispersion": blur[0]} if blur else {}
    distance = min(np.exp(log_distance), MAX_DISTANCE)
    return Fit(quotes, kind, distance=distance, drift=drift, recovery=recovery, **third)


def _search(quotes: Quotes, kind: str, recovery: float) -> Floats:
    scale = max(quotes.spreads.mean(), 1e-6)

    def errors(point: Floats) -> Floats:
        survival = _SURVIVAL[kind](np.exp(point[0]), *point[1:])
        return (pricing.cds_spread(survival, quotes.tenors, quotes.zero_rate, recovery) - quotes.spreads) / scale

    def cost(point: Floats) -> float:
        return float(np.sum(errors(point) ** 2))

    def best_on_grid(distances: tuple[float, ...], *others: tuple[float, ...]) -> Floats:
        return min(map(np.array, product(np.log(distances), *others)), key=cost)

    if KINDS[kind] is None:
        starts, fallback = [best_on_grid((distance,), _DRIFTS) for distance in _DISTANCES], []
    else:
        full = _search(quotes, "full", recovery)
        starts = [np.append(full, 0.2), *(best_on_grid(_DISTANCES, _DRIFTS, (blur,)) for blur in _BLURS)]
        fallback = [np.append(full, _LOWEST[2])]
    # A few steps show which valley is the deepest, and only that one is followed to its end.
    scouted = min((_descend(errors, start, steps=10) for start in starts), key=cost)
    return min([*fallback, _descend(errors, scouted, steps=60)], key=cost)


def _descend(errors: Callable[[Floats], Floats], start: Floats, steps: int) -> Floats:
    from scipy.optimize import least_squares

    bounds = _LOWEST[: start.size], _HIGHEST[: start.size]
    return least_squares(errors, start, bounds=bounds, max_nfev=steps, ftol=1e-10, gtol=1e-12).x


# The three survival curves. They are those of `Fit.belief`, without the cost of building a model at every step.


def _full(distance: float, drift: float) -> Curve:
    """Ψ(h, a)."""
    return lambda tenors: brownian.survival(tenors, distance, drift, 1.0)


def _delayed(distance: float, drift: float, blur: float) -> Curve:
    """Ψ(lag + h, a) / Ψ(lag, a)."""
    lag = blur**2
    so_far = brownian.log_survival(lag, distance, drift, 1.0)
    return lambda tenors: np.exp(brownian.log_survival(lag + tenors, distance, drift, 1.0) - so_far)


def _hidden_barrier(distance: float, drift: float, dispersion: float) -> Curve:
    """E[Ψ(h, A) | A > 0] for a normal distance A, on nodes that crowd towards the barrier."""
    nodes, weights = unit_gauss(24)
    low, high = max(distance - 6 * dispersion, 0.0), distance + 6 * dispersion
    gaps = low + (high - low) * nodes**2
    weights = weights * nodes * np.exp(-(((gaps - distance) / dispersion) ** 2) / 2)
    return lambda tenors: brownian.survival(tenors[:, None], gaps, drift, 1.0) @ (weights / weights.sum())


_SURVIVAL: dict[str, Callable[..., Curve]] = {"full": _full, "delayed": _delayed, "hidden_barrier": _hidden_barrier}
