"""The survival curve that reprices every quote, with no model of the firm."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from infocredit import pricing
from infocredit._validation import MAX_YEARS, Floats, number, numbers
from infocredit.market.quotes import BASIS_POINT, Quotes, require_quotes

_CERTAIN_DEFAULT = 1e4  # a hazard at which the firm has about an hour to live


@dataclass(frozen=True, eq=False)
class HazardCurve:
    """Survival with a constant hazard rate between tenors: `hazards[i]` holds up to `tenors[i]`, the last for ever.

    Maturities are years from the day of the quotes. A number gives a float, and an array gives an array.
    """

    tenors: Floats
    hazards: Floats

    def survival(self, maturity: ArrayLike) -> Any:
        """exp(−∫ hazard) up to `maturity`."""
        maturity, piece = self._locate(maturity)
        starts = np.append(0.0, self.tenors[:-1])
        before = np.append(0.0, np.cumsum(self.hazards[:-1] * np.diff(starts)))
        survival = np.exp(-before[piece] - self.hazards[piece] * (maturity - starts[piece]))
        return survival if maturity.ndim else float(survival)

    def hazard(self, maturity: ArrayLike) -> Any:
        """The rate of default just after `maturity`, for a firm that lives until then."""
        maturity, piece = self._locate(maturity)
        return self.hazards[piece] if maturity.ndim else float(self.hazards[piece])

    def _locate(self, maturity: ArrayLike) -> tuple[Floats, Any]:
        dates = numbers("maturity", maturity, at_least=0, at_most=MAX_YEARS)
        return dates, np.searchsorted(self.tenors[:-1], dates, side="right")


def bootstrap(quotes: Quotes, recovery: float = 0.4) -> HazardCurve:
    """Find, one tenor after another, the hazard rate that makes each CDS fair given the hazards before it.

    Raises `ValueError` at the first quote that would need a negative hazard, or that no hazard is high enough for.
    The method is that of O'Kane and Turnbull, "Valuation of Credit Default Swaps".

    Parameters
    ----------
    quotes
        The `Quotes` to reprice.
    recovery
        The share of face value that is recovered in default.

    Examples
    --------
    A flat curve of 120 bp, at a rate of 0, has the hazard rate 0.012/(1 − 0.4):

    >>> curve = ic.bootstrap(ic.Quotes([1, 5], [0.012, 0.012]))
    >>> round(curve.hazard(3), 4), round(curve.survival(5), 4)
    (0.02, 0.9048)
    """
    require_quotes(quotes)
    recovery = number("recovery", recovery, at_least=0, below=1)
    hazards: list[float] = []
    for _ in quotes.tenors:
        hazards.append(_next_hazard(quotes, recovery, hazards))
    return HazardCurve(quotes.tenors, np.array(hazards))


def _next_hazard(quotes: Quotes, recovery: float, known: list[float]) -> float:
    from scipy.optimize import brentq

    tenors, quoted = quotes.tenors[: len(known) + 1], quotes.spreads[len(known)]
    start, end = np.append(0.0, tenors)[-2:]

    def spread(hazard: float) -> float:
        curve = HazardCurve(tenors, np.array([*known, hazard]))
        return float(pricing.cds_spread(curve.survival, tenors, quotes.zero_rate, recovery, breaks=[start])[-1])

    # Once survival is next to nothing, any hazard reprices the quote to rounding: keep the one before.
    for hazard in (*known[-1:], 0.0):
        if abs(spread(hazard) - quoted) <= 1e-9 * quoted:
            return hazard

    lowest, highest = spread(0.0), spread(_CERTAIN_DEFAULT)
    quote = f"The {end:g}-year spread of {quoted / BASIS_POINT:,.6g} bp"
    if quoted < lowest:
        raise ValueError(
            f"{quote} needs a negative hazard rate between {start:g} and {end:g} years: even with no default in that "
            f"time, the earlier quotes make it {lowest / BASIS_POINT:,.6g} bp at a recovery of {recovery:g}."
        )
    if quoted > highest:
        raise ValueError(
            f"{quote} is too high for any hazard rate: even with certain default just after year {start:g}, "
            f"the earlier quotes make it {highest / BASIS_POINT:,.6g} bp at a recovery of {recovery:g}."
        )
    return brentq(lambda hazard: spread(hazard) - quoted, 0.0, _CERTAIN_DEFAULT, xtol=1e-14)
