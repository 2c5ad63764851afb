"""What one series is. Its heading gives it a role, and its numbers or the text around it may take that away."""

from typing import Literal

import numpy as np

from infocredit.market.quote_file import headings
from infocredit.market.quote_file.layouts import Series
from infocredit.market.quote_file.tenors import counts_lines, rough_years
from infocredit.market.reading.cells import PER_ONE, is_number, numeral, stated_unit, words

Role = Literal["mid", "spread", "quote", "bid", "ask", "unknown", "rate", "factor", "other"]

_QUOTED: dict[Role, frozenset[str]] = {
    "bid": headings.BID,
    "ask": headings.ASK,
    "mid": headings.MID,
    "spread": headings.SPREAD,
    "quote": headings.QUOTE,
}


def role(series: Series) -> Role:
    """A heading with a word for spreads is believed further than one without."""
    column = series.values
    said = words(column.heading) - ({"coupon"} if column.named({"zero"}) else set())
    if said & headings.NEVER or headings.says_width(column.heading) or not any(map(is_number, column.texts)):
        return "other"
    if not said & headings.SPREAD:
        if _holds_factors(series):
            return "factor"
        if said & (headings.RATE | headings.DISCOUNT) or said - {*PER_ONE, "t"} == {"r"}:
            return "other" if said & (headings.RARELY | headings.RISKY) else "rate"
        if _is_denied(series):
            return "other"
    if _is_history(series):
        return "other"
    unnamed: Role = "quote" if said == {"s"} else "other" if said & headings.RARELY else "unknown"
    return next((name for name, terms in _QUOTED.items() if said & terms), unnamed)


def decays(series: Series) -> bool:
    """Whether bare numbers fall from 1 at a steady rate, as discount factors and chances of survival do."""
    column = series.values
    if stated_unit(column.heading, ("bp", "%")) or any(each and each.unit for each in map(numeral, column.texts)):
        return False
    with np.errstate(all="ignore"):
        rates = -np.log(series.sizes) / rough_years(series.tenors)
    rates = rates[np.isfinite(rates)]
    if rates.size < 3:
        return False
    return bool(rates.min() > -0.02 and rates.max() < 0.25 and np.ptp(rates) < max(0.04, rates.max() / 2))


def _holds_factors(series: Series) -> bool:
    """A heading such as "discount" may stand over factors or over rates, and then the numbers tell."""
    said = words(series.values.heading)
    surely = said & headings.FACTOR or (said & headings.DISCOUNT and said & {"factor", "factors"})
    hinted = said & {*headings.DISCOUNT, "factor", "factors"} or (said & {"zero", "bond"} and said & {"price", "bond"})
    return not said & headings.RISKY and bool(surely or (hinted and decays(series)))


def _is_denied(series: Series) -> bool:
    """Whether the numbers, the table's title or the labels of its rows show that these are no spreads."""
    column = series.values
    return (
        decays(series)
        or not column.mostly(is_number)
        or headings.says_time(column.heading)
        or any(map(headings.says_other_curve, (*series.remarks, column.title)))
        or (headings.says_width(column.title) and not column.named(headings.KIND))
    )


def _is_history(series: Series) -> bool:
    """Beside a mere count 1, 2, 3, spreads that are headed by one tenor, or that keep turning, go by date or firm."""
    if series.tenors.named(headings.TENOR) or series.values.named({"curve"}) or not counts_lines(series.tenors):
        return False
    steps = np.diff(series.sizes)
    turns = np.sum(steps[1:] * steps[:-1] < 0)
    of_one_tenor = headings.split_tenor(series.values.heading)[1] and not series.tenors.named(headings.TIME)
    return bool(of_one_tenor or turns > max(4, steps.size / 4))
