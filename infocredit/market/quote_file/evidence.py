"""Which series are the spreads and the rates. The best heading wins, unless the numbers cast doubt on it."""

from itertools import pairwise

import numpy as np

from infocredit.market.quote_file import headings
from infocredit.market.quote_file.layouts import Series
from infocredit.market.quote_file.roles import decays, role
from infocredit.market.quote_file.tenors import claim, counts_lines, holds_dates, looks_like_tenors, rough_years
from infocredit.market.reading.cells import PER_ONE, is_number, words
from infocredit.market.reading.choices import ChoiceNeeded, Reading
from infocredit.market.reading.dates import readings
from infocredit.market.reading.tables import Column

Curve = tuple[Series, ...]  # the spreads, or the bids and the asks whose mid they are

_WEIGHTS = {"mid": 3.0, "spread": 2.0, "quote": 1.0, "bid": 0.0, "ask": 0.0, "unknown": 0.0}
_BID_AND_ASK = 1.75
_WORKINGS = 10  # taken from a table that never speaks of spreads
_STANDARD_COUPONS = {25, 100, 500, 1000, 1, 5, 0.01, 0.05}
_ROLL = 0.5  # the most, in years, by which a standard contract ends away from its tenor


def possible_curves(found: list[Series]) -> list[Reading[Curve]]:
    """Every series that may be spreads. Weights compare within a table; the best of each table are level."""
    tables: dict[object, list[Series]] = {}
    for series in found:
        tables.setdefault((series.axis, series.names), []).append(series)
    weighed: dict[Curve, float] = {}
    for weights in filter(None, map(_weigh_table, tables.values())):
        best = max(weights.values())
        weighed |= {curve: weight - best - _WORKINGS * (best < 1) for curve, weight in weights.items()}
    most = max(weighed.values(), default=0)
    leaders = {curve[0].axis: curve[0] for curve, weight in weighed.items() if weight == most}
    return [
        reading(curve, most if _is_another_firm(curve[0], leaders.get(curve[0].axis)) else weight)
        for curve, weight in weighed.items()
    ]


def reading(curve: Curve, weight: float = 0.0) -> Reading[Curve]:
    names, values = curve[0].names, curve[0].values
    heading = " and ".join(each.values.heading for each in curve)
    days = [readings(name, serial=True) for name in (*names, heading)]
    iso_days = [str(day) for each in days for order, day in each.items() if order != "ymd"]
    labels = [*names, values.title, heading, *iso_days, values.place, values.line(0) if values.texts else ""]
    return Reading(curve, weight, list(dict.fromkeys(labels)))


def _weigh_table(table: list[Series]) -> dict[Curve, float]:
    """A quote over twice the size of the best-headed one is level with it, since that may be a width or an upfront."""
    roles = {each: name for each in table if (name := role(each)) in _WEIGHTS and _may_be_spreads(each, table)}
    bids, asks, unknown = ([each for each in roles if roles[each] == name] for name in ("bid", "ask", "unknown"))
    pairs: list[Curve] = list(zip(bids, asks, strict=True)) if len(bids) == len(asks) else []
    sides = pairs or list(pairwise(unknown))  # "Low" and "High", say
    weights: dict[Curve, float] = {
        (each,): _weight(each, _WEIGHTS[name])
        for each, name in roles.items()
        if name in ("mid", "bid", "ask") or not any(_is_width(each, *pair) for pair in sides if each not in pair)
    }
    weights |= dict.fromkeys(pairs or [(each,) for each in bids + asks], _BID_AND_ASK)
    if not weights:
        return {}
    best = max(weights, key=weights.__getitem__)
    doubts = [curve for curve, weight in weights.items() if weight >= 1 and _median_ratio(curve[0], best[0]) > 2]
    return weights | dict.fromkeys(doubts, weights[best])


def _weight(series: Series, of_role: float) -> float:
    """A plain "Par spread (bp)" outweighs "Acme spread", and "Model spread" yields to any other."""
    heading = series.values.heading
    if series.values.named(headings.RARELY):
        return max(of_role - 1.5, 0.25)
    return of_role + 0.5 * bool(of_role and words(heading) <= headings.PLAIN and not headings.split_tenor(heading)[1])


def _may_be_spreads(series: Series, table: list[Series]) -> bool:
    """Not a lone number, a data frame's count of its rows, or the standard coupon that goes with an upfront."""
    column, sizes = series.values, series.sizes
    counts_rows = series.tenors.heading and not (column.heading or column.across)
    is_coupon = len({*sizes}) == 1 and {*sizes} <= _STANDARD_COUPONS
    if counts_rows or (is_coupon and any(each.values.named(headings.UPFRONT) for each in table)):
        return False
    return bool(series.names) or sum(map(is_number, column.texts)) > 1


def _is_another_firm(series: Series, leader: Series | None) -> bool:
    """Whether the two have names of their own and numbers of a like size, as "Bolt" beside "Acme CDS"."""
    if leader is None or series.values.named(headings.RARELY | headings.BID | headings.ASK):
        return False
    name = " ".join([series.values.heading, *(text for text in series.names if text not in leader.names)])
    own, leaders = headings.own_words(name), headings.own_words(leader.values.heading)
    return bool(own and leaders and own.isdisjoint(leaders)) and 1 / 20 < _median_ratio(series, leader) < 20


def _median_ratio(series: Series, other: Series, less: Series | None = None) -> float:
    """The series over the other, or over a difference of two; NaN if they are for different tenors."""
    if any(each and list(each.tenors.texts) != list(series.tenors.texts) for each in (other, less)):
        return np.nan
    with np.errstate(all="ignore"):
        ratios = series.sizes / (other.sizes - (less.sizes if less else 0))
    return float(np.median(ratios[np.isfinite(ratios)])) if np.isfinite(ratios).any() else np.nan


def _is_width(series: Series, bid: Series, ask: Series) -> bool:
    """Ask less bid, or half of that, in any unit."""
    ratio = _median_ratio(series, ask, less=bid)
    return any(abs(ratio / scale - 1) < 0.06 for scale in (1, 0.5, 100, 1e4, 0.01, 1e-4))


def require_one_set_of_tenors(spreads: Series, found: list[Series]) -> None:
    """Ask if another column has as good a claim to be the tenors, and disagrees."""
    tenors = spreads.tenors
    written = spreads.axis if isinstance(spreads.axis, Column) else tenors
    dated = holds_dates(written)
    needed = 0 if dated else claim(tenors) if headings.names_tenors(tenors.heading) else max(claim(tenors), 1)
    for column in (each.values for each in found if each.axis == spreads.axis and each is not spreads):
        is_rival = claim(column) >= needed and looks_like_tenors(column) and column.positions == tenors.positions
        if not is_rival or (dated and counts_lines(column)):
            continue
        if np.any(abs(np.subtract(rough_years(column), rough_years(tenors))) > _ROLL):
            options = [each.heading or each.place for each in (written, column)]
            raise ChoiceNeeded("Two columns could be the tenors, and they disagree.", "tenors", options)


def rates_for(spreads: Series, found: list[Series]) -> Series | None:
    """The rates or discount factors beside the spreads or, failing those, in a table of their own."""
    rated = [each for each in found if {*each.names} <= {*spreads.names} and role(each) in ("rate", "factor")]
    rated = [each for each in rated if each is not spreads]
    taken = {each.axis for each in found if each.values.named(headings.SPREAD)}
    rivals = [each for each in rated if each.axis == spreads.axis] or [each for each in rated if each.axis not in taken]

    def weight(series: Series) -> tuple[bool, ...]:
        plain = words(series.values.heading) <= {"rate", "rates", "in", *PER_ONE}
        return series.values.named({"zero", "free", "riskfree"}), plain, role(series) == "factor"

    best = [each for each in rivals if weight(each) == max(map(weight, rivals))]
    names = [each.values.heading for each in best]
    if doubt := "Several columns could each be the zero rates." if len(best) > 1 else best and _doubt(best[0]):
        options = names if len(set(names)) == len(names) else [each.values.place for each in best]
        raise ChoiceNeeded(doubt, "rates", [*options, "none"])
    return best[0] if best else None


def _doubt(rates: Series) -> str:
    """Why a column that is headed as rates may hold something else."""
    column, sizes = rates.values, {size for size in rates.sizes if np.isfinite(size)}
    said = words(column.heading)
    if role(rates) == "rate" and decays(rates) and min(sizes) < max(sizes) <= 1:
        raise ValueError(f"{column} is headed as rates, but falls like discount factors. Name it as one or the other.")
    if column.heading.startswith("R") and said <= {"r", "%"} and sizes in ({0.4}, {40}):
        return f"{column} could be the zero rate or the recovery."
    if said & headings.RATE in ({"yield"}, {"yields"}) and headings.own_words(column.heading) - headings.CURRENCY:
        return f"{column} could be the zero rate or the yield of the firm's own bonds."
    return ""
