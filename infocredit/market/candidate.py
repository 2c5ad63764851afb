"""A firm and an observer, described by the numbers that spreads can reveal, and held against quotes."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from infocredit._validation import Floats, number, numbers
from infocredit.belief import Belief
from infocredit.market.quotes import BASIS_POINT, Quotes, require_quotes
from infocredit.models.black_cox import BlackCox
from infocredit.models.random_barrier import RandomBarrier
from infocredit.models.sudden_default import SuddenDefault
from infocredit.observers import CInvestor, Delayed, Manager, Observer
from infocredit.scenario import Scenario

#: Each kind of fit, and the name of the third parameter, through which it lets the market be surprised.
KINDS = {"full": None, "delayed": "lag", "hidden_barrier": "dispersion", "sudden": "rate"}

MAX_DISTANCE, MAX_DRIFT, MAX_LAG, MAX_DISPERSION, MAX_SUDDEN_RATE = 60.0, 5.0, 100.0, 10.0, 100.0


@dataclass(frozen=True, repr=False)
class Fit:
    """One candidate for a firm's quotes. `fit` finds the best; build one yourself to fit by hand.

    Survival depends on the log distance to default a = ln(value/barrier), the drift m = μ − σ²/2 of the log value and
    the deviation η of a hidden log barrier only through their ratios to σ. So those ratios are the parameters, and
    `volatility` and `value` change the `model` but no spread.

    Parameters
    ----------
    quotes
        The `Quotes` that it is held against.
    kind
        "full": the market sees the assets and the barrier. "delayed": it last saw the assets `lag` years ago.
        "hidden_barrier": it sees the assets, and knows that the barrier is lognormal and has not been reached.
        "sudden": it sees everything, but the firm may also default without warning, at the yearly `rate` κ.
    distance, drift, dispersion
        a/σ, m/σ and η/σ. A delayed market's distance is the one that it last saw; a hidden barrier's is to its median.
    recovery
        The share of face value that is recovered in default.

    Examples
    --------
    >>> ic.market.Fit(ic.market.UNICREDIT, "delayed", distance=5.22, drift=-0.15, lag=2.78)
    <Fit 'delayed': distance 5.22, drift -0.15, lag 2.78; rmse 5.7 bp>
    """

    quotes: Quotes
    kind: str
    _: KW_ONLY
    distance: float
    drift: float
    lag: float = 0.0
    dispersion: float = 0.0
    rate: float = 0.0
    recovery: float = 0.4
    volatility: float = 0.25
    value: float = 100.0

    def __post_init__(self) -> None:
        require_quotes(self.quotes)
        require_kind(self.kind)
        limits: dict[str, dict[str, float]] = {
            "distance": {"above": 0, "at_most": MAX_DISTANCE},
            "drift": {"at_least": -MAX_DRIFT, "at_most": MAX_DRIFT},
            "lag": {"at_least": 0, "at_most": MAX_LAG},
            "dispersion": {"at_least": 0, "at_most": MAX_DISPERSION},
            "rate": {"at_least": 0, "at_most": MAX_SUDDEN_RATE},
            "recovery": {"at_least": 0, "below": 1},
            "volatility": {"above": 0},
            "value": {"above": 0},
        }
        for name, bounds in limits.items():
            object.__setattr__(self, name, number(name, getattr(self, name), **bounds))
        for kind, third in KINDS.items():
            if third and kind != self.kind and getattr(self, third):
                raise ValueError(f"{third} belongs to kind {kind!r}, but kind is {self.kind!r}")

    @property
    def barrier(self) -> float:
        """The model's barrier, or the median of a hidden one."""
        return self.value * float(np.exp(-self.distance * self.volatility))

    @cached_property
    def model(self) -> BlackCox | RandomBarrier | SuddenDefault:
        """The firm, with the chosen `volatility` and `value`."""
        sigma = self.volatility
        assets: dict[str, Any] = {"value": self.value, "drift": self.drift * sigma + sigma**2 / 2, "volatility": sigma}
        if not self.dispersion:
            firm = BlackCox(**assets, barrier=self.barrier)
            return SuddenDefault(firm=firm, rate=self.rate) if self.kind == "sudden" else firm
        from scipy import stats

        return RandomBarrier(**assets, laws=[stats.lognorm(self.dispersion * sigma, scale=self.barrier)])

    @property
    def observer(self) -> Observer:
        """Who the market is taken to be."""
        return {"delayed": Delayed(self.lag), "hidden_barrier": CInvestor()}.get(self.kind, Manager())

    @cached_property
    def belief(self) -> Belief:
        """The market's belief on the day of the quotes, which is t = `lag`: its maturities are `belief.t + tenor`."""
        # This observer has seen only the first point, so any path that stays alive gives the same belief.
        alive = Scenario([0.0, self.lag + 1.0], [self.value, self.value])
        return self.model.belief(self.observer, alive, t=self.lag)

    @cached_property
    def spreads(self) -> Floats:
        """The model's spreads at the quoted tenors."""
        return self.cds_spread(self.quotes.tenors)

    @property
    def rmse(self) -> float:
        """The root-mean-square difference between the model's spreads and the quotes, as a decimal."""
        return float(np.sqrt(np.mean((self.spreads - self.quotes.spreads) ** 2)))

    def cds_spread(self, tenor: ArrayLike) -> Any:
        """The model's spread for any tenor, in years from the day of the quotes."""
        return self.belief.cds_spread(self._maturity(tenor), self.quotes.zero_rate, self.recovery)

    def survival(self, tenor: ArrayLike) -> Any:
        """The risk-neutral probability of living for `tenor` more years."""
        return self.belief.survival(self._maturity(tenor))

    def hazard(self, tenor: ArrayLike) -> Any:
        """The rate of default over the hour after `tenor`, for a firm that lives until then."""
        ends = np.add.outer([0.0, 1e-4], numbers("tenor", tenor, at_least=0))
        spreads = self.belief.spread(self.lag + ends)
        minus_log_survival = ends * np.where(ends > 0, spreads, 0.0)
        rate = (minus_log_survival[1] - minus_log_survival[0]) / 1e-4
        return rate if rate.ndim else float(rate)

    def _maturity(self, tenor: ArrayLike) -> Floats:
        return self.lag + numbers("tenor", tenor, at_least=0)

    def __repr__(self) -> str:
        shown = ", ".join(
            f"{name} {getattr(self, name):.4g}" for name in ("distance", "drift", KINDS[self.kind]) if name
        )
        return f"<Fit {self.kind!r}: {shown}; rmse {self.rmse / BASIS_POINT:.1f} bp>"


def require_kind(kind: object) -> None:
    if not isinstance(kind, str) or kind not in KINDS:
        raise ValueError(f"kind must be one of {', '.join(map(repr, KINDS))}, got {kind!r}")


def parameters_of(model: object) -> dict[str, float]:
    """The arguments of `Fit` that rebuild a model."""
    if isinstance(model, SuddenDefault) and isinstance(model.firm, BlackCox):
        return parameters_of(model.firm) | {"rate": model.rate}
    if not isinstance(model, BlackCox | RandomBarrier):
        raise TypeError(f"model must be a BlackCox, a SuddenDefault of one, or a RandomBarrier, got {model!r}")
    sigma, hidden = model.volatility, {}
    if isinstance(model, BlackCox):
        barrier = model.barrier
    else:
        law = model.laws[0]
        lognormal = getattr(getattr(law, "dist", None), "name", "") == "lognorm"
        if model.resets or not lognormal or law.support()[0] != 0 or law.median() >= model.value:
            raise ValueError(f"model must have one lognormal barrier with its median below the value, got {model!r}")
        barrier = float(law.median())
        hidden["dispersion"] = float(np.sqrt(2 * np.log(law.mean() / barrier))) / sigma
    drift = model.drift - getattr(model, "barrier_growth", 0.0)  # only the drift towards the barrier counts
    ratios = {"distance": float(np.log(model.value / barrier)) / sigma, "drift": drift / sigma - sigma / 2}
    return ratios | hidden | {"volatility": sigma, "value": model.value}
