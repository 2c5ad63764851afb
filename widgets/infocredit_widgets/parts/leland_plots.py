"""What is compared about Leland's firm: spread curves under other lags or taxes, and equity under other barriers."""

import contextlib
import math
from typing import Any

import numpy as np

import infocredit as ic
from infocredit import brownian

from ..base import Axis, Level, Line, Plot, Watcher
from ..base.plots import Array
from ..styles import EXTRA_STYLES, GUIDE, Style, style_of

COMPARISONS = {
    "cases": "Four cases",
    "tax": "Three tax rates",
    "delay": "Three delays",
    "asymmetry": "Three asymmetries",
    "average": "The owners' average",
}
OWNERS, BONDHOLDERS = style_of(ic.Manager), style_of(ic.Delayed)
BROAD: dict[str, Any] = {"dash": "solid", "width": 6.0, "opacity": 0.3}


def compared(comparison: str, model: ic.Leland, lag: float) -> tuple[list[Watcher], int]:
    """The watchers of one of ``COMPARISONS``, and how many more are left out because their firm cannot exist."""
    delay, bondholders, owners = model.equity_lag, ic.Delayed(lag), ic.Manager()
    prompt = {"equity_lag": 0.0}
    general: list[tuple[Any, ...]] = [("General", bondholders, BONDHOLDERS, {}), ("Shared delay", owners, OWNERS, {})]
    family: dict[str, tuple[ic.Delayed, dict[str, float]]] = {}
    if comparison == "tax":
        family = {f"Tax {tax:.0%}": (bondholders, {"tax": tax}) for tax in (0.2, 0.3, 0.4)}
    elif comparison == "delay":
        family = {f"d = {d:g}": (bondholders, {"equity_lag": d}) for d in (round(lag * k / 4, 12) for k in (1, 2, 3))}
    elif comparison == "asymmetry":
        family = {f"ℓ = {late:g}": (ic.Delayed(late), {}) for late in (round(delay + k / 10, 12) for k in (1, 2, 3))}

    rows: list[tuple[str, Any, Style, dict[str, float]]]
    if comparison == "cases":  # late owners are drawn over a broad band: the same asymmetry with owners who are not
        asymmetry = ic.Delayed(round(max(lag - delay, 0.0), 12))
        rows = [
            ("Asymmetric only", asymmetry, BONDHOLDERS.but(**BROAD), prompt),
            ("Full information", owners, OWNERS.but(**BROAD), prompt),
            *general,
        ]
    elif comparison == "average":
        rows = [*general]
    else:
        styles = zip(family.items(), EXTRA_STYLES, strict=False)
        rows = [(name, observer, style, changes) for (name, (observer, changes)), style in styles]
        rows += [] if comparison == "tax" else [("Full information", owners, OWNERS, prompt)]

    watchers = []
    for name, observer, style, changes in rows:
        with contextlib.suppress(ValueError):
            watchers.append(Watcher(observer, name, style, model.replace(**changes) if changes else None))
    return watchers, len(rows) - len(watchers)


def owners_average_spread(model: ic.Leland, lag: float, tenors: Array) -> Array:
    """The mean of the owners' spread, over all that they may have seen since the bondholders' news of ``value``.

    Examples
    --------
    >>> firm = ic.Leland(
    ...     value=100, drift=0.05, volatility=0.3, rate=0.05, tax=0.3, bankruptcy_cost=0.5, coupon=8, debt_ratio=1.5
    ... )
    >>> tenors = np.array([1.0, 2.0])
    >>> np.allclose(owners_average_spread(firm, 0.0, tenors), firm.belief(ic.Manager()).spread(tenors, 0.5))
    True
    """
    unseen, start = lag - model.equity_lag, math.log(model.value / model.barrier)
    drift, volatility = model.drift - model.volatility**2 / 2, model.volatility
    distances, weights = np.array([start]), np.ones(1)
    if unseen > 1e-9:
        low, high = brownian.normal_range(start + drift * unseen, volatility * math.sqrt(unseen), 8.0)
        nodes = (np.arange(300) + 0.5) / 300  # squared, they crowd at the barrier, where short spreads are huge
        distances = low + (high - low) * nodes**2
        weights = nodes * np.exp(brownian.log_killed_density(unseen, start, distances, drift, volatility))
    default = brownian.default_probability(tenors[:, None], distances, drift, volatility)
    return np.asarray(-np.log1p(-model.bankruptcy_cost * default) @ weights / weights.sum() / tenors)


def equity_plot(model: ic.Leland) -> Plot:
    """Equity with no delay, under the best barrier and under a higher and a lower one."""
    firm = model.replace(equity_lag=0.0)
    best, variance = firm.barrier, firm.volatility**2
    centre = 0.5 - firm.drift / variance
    power = centre - math.sqrt(centre**2 + 2 * firm.rate / variance)
    coupons = (1 - firm.tax) * firm.coupon / firm.rate
    multiple = firm.payout / (firm.rate - firm.drift) if firm.payout else 1.0
    high = 1.25 * coupons / multiple  # free of the volatility, so that the barrier is seen to move
    low = high / 150
    assets = np.linspace(low, high, 151)

    def quitting_at(level: float) -> Array:
        equity = multiple * assets - coupons + (coupons - multiple * level) * (assets / level) ** power
        return np.where(assets > level, equity, 0.0)

    code = f"{firm!r}.equity(np.linspace({low!r}, {high!r}, 151))"
    layers = [
        Level("Nothing", 0.0, GUIDE, legend=False),
        Line(f"Too soon: {1.5 * best:.3g}", assets, quitting_at(1.5 * best), EXTRA_STYLES[0]),
        Line(f"Too late: {0.7 * best:.3g}", assets, quitting_at(0.7 * best), EXTRA_STYLES[2]),
        Line(f"Best: {best:.3g}", assets, firm.equity(assets), OWNERS.but(width=2.4), code=code),
    ]
    return Plot(
        "Equity under three barriers", Axis("Assets", "currency", low, high), Axis("Equity", "currency"), layers
    )
