"""What each series is, by its heading and by its numbers: spreads, one side of a quote, rates or discount factors."""

import numpy as np

from infocredit._validation import Floats
from infocredit.market.quote_file import headings
from infocredit.market.quote_file.layouts import Series
from infocredit.market.quote_file.tenors import rough_years
from infocredit.market.reading.cells import PER_ONE, is_number, numeral, stated_unit, words
from infocredit.market.reading.choices import ChoiceNeeded, Reading
from infocredit.market.reading.dates import readings

Curve = tuple[Series, ...]  # the spreads, or the bids and the asks whose mid they are

_STANDARD_COUPONS = {25, 100, 500, 1000, 1, 5, 0.01, 0.05}
_BID_AND_ASK = 2.0  # the weight of their mid: that of a column with "spread" among other words


def possible_curves(found: list[Series]) -> list[Reading[Curve]]:
    """Every series that may be spreads. Weights compare within a table; the best of each table are level."""
    tables: dict[object, list[Series]] = {}
    for series in found:
        tables.setdefault((series.axis, series.names), []).append(series)
    curves = []
    for weights in filter(None, map(_weigh_table, tables.values())):
        best = max(weights.values())
        handicap = 0 if best >= 1 else 10  # a table that never speaks of spreads may be someone's workings
        curves += [reading(curve, weight - best - handicap) for curve, weight in weights.items()]
    return curves


def reading(curve: Curve, weight: float = 0.0) -> Reading[Curve]:
    names, values = curve[0].names, curve[0].values
    heading = " and ".join(each.values.heading for each in curve)
    days = [readings(name, serial=True) for name in (*names, heading)]
    iso_days = [str(day) for each in days for order, day in each.items() if order != "ymd"]
    labels = [*names, values.title, heading, *iso_days, values.place, values.line(0) if values.texts else ""]
    return Reading(curve, weight, list(dict.fromkeys(labels)))


def _weigh_table(table: list[Series]) -> dict[Curve, float]:
    """Beside a bid or an ask, a column must lie near them to be their mid. If it is not their width either, ask."""
    weights: dict[Curve, float] = {(each,): weight for each in table if (weight := _weight(each, table)) >= 0}
    bids, asks = ([each for (each,) in weights if _sides(each) == {side}] for side in ("bid", "ask"))
    pairs: list[Curve] = list(zip(bids, asks, strict=True)) if len(bids) == len(asks) else []
    quoted = pairs or [(each,) for each in bids + asks]
    for (series,), weight in list(weights.items()) if quoted else []:
        if _sides(series):
            weights[series,] = 0.0
        elif series.values.named(headings.MID) or any(_lies_near(series, sides) for sides in quoted):
            weights[series,] = weight + _BID_AND_ASK * (weight >= 1)
        elif any(_is_width(series, *pair) for pair in pairs):
            del weights[series,]
        elif weight >= 1:
            weights[series,] = _BID_AND_ASK
    return weights | dict.fromkeys(quoted, _BID_AND_ASK)


def _weight(series: Series, table: list[Series]) -> float:
    """Above 0 if the heading speaks of spreads, 0 if nothing is known, and below 0 if it is something else."""
    column, said = series.values, words(series.values.heading)
    is_a_row_counter = not (column.heading or column.across) and series.tenors.heading
    too_short = sum(map(is_number, column.texts)) < (1 if series.names else 2)
    is_a_width = len(_sides(series)) == 2 and not said & headings.MID
    if said & headings.NEVER or is_a_row_counter or too_short or is_a_width or _is_coupon(series, table):
        return -1
    if not said & headings.SPREAD:
        upfronts = any(headings.says_upfront(text) for text in (*series.remarks, column.title))
        other = upfronts or holds_rates(series) or _decays(series) or headings.names_tenors(column.heading)
        if other or not column.mostly(is_number):
            return -1
    weight = (
        3 if said & headings.MID else 2 if said & headings.SPREAD else int(bool(said & headings.QUOTE) or said == {"s"})
    )
    plain = weight > 0 and said <= headings.PLAIN and not headings.split_tenor(column.heading)[1]
    if said & headings.RARELY:  # "model spread" yields to any other spread, and "price" alone is none
        return max(weight - 1.5, 0.25) if weight else -1
    return weight + 0.5 * plain


def _sizes(series: Series) -> Floats:
    return np.array([found.size if found else np.nan for found in map(numeral, series.values.texts)])


def _is_coupon(series: Series, table: list[Series]) -> bool:
    """A contract that is quoted upfront pays a standard coupon, which is often headed as a spread."""
    sizes = {*_sizes(series)}
    return len(sizes) == 1 and sizes <= _STANDARD_COUPONS and any(each.values.named(headings.UPFRONT) for each in table)


def _sides(series: Series) -> set[str]:
    said = words(series.values.heading)
    both = {"b", "a"} <= said or said & {"ba", "bidask"}
    return {side for side, names in {"bid": headings.BID, "ask": headings.ASK}.items() if both or said & names}


def _ratios(series: Series, sides: Curve, weights: tuple[float, ...]) -> Floats:
    """The series over a weighted sum of the sides, wherever both are known."""
    if any(list(side.tenors.texts) != list(series.tenors.texts) for side in sides):
        return np.empty(0)
    with np.errstate(all="ignore"):
        ratios = _sizes(series) / np.dot(weights, [_sizes(side) for side in sides])
    return ratios[np.isfinite(ratios)]


def _lies_near(series: Series, sides: Curve) -> bool:
    ratios = _ratios(series, sides, (1 / len(sides),) * len(sides))
    return bool(ratios.size and 0.75 < np.median(ratios) < 1.33)


def _is_width(series: Series, bid: Series, ask: Series) -> bool:
    """Ask less bid, or half of that, in any unit."""
    ratios = _ratios(series, (bid, ask), (-1, 1))
    return ratios.size > 0 and any(
        np.median(abs(ratios / scale - 1)) < 0.06 for scale in (1, 0.5, 100, 1e4, 0.01, 1e-4)
    )


def _decays(series: Series) -> bool:
    """Whether bare numbers fall from 1 at a steady rate, as discount factors and chances of survival do."""
    with np.errstate(all="ignore"):
        rates = -np.log(_sizes(series)) / rough_years(series.tenors)
    rates, column = rates[np.isfinite(rates)], series.values
    if (
        rates.size < 3
        or stated_unit(column.heading, ("bp", "%"))
        or any(n and n.unit for n in map(numeral, column.texts))
    ):
        return False
    return bool(rates.min() > -0.02 and rates.max() < 0.25 and np.ptp(rates) < max(0.04, rates.max() / 2))


def holds_factors(series: Series) -> bool:
    """A heading such as "discount" may stand over factors or over rates, and then the numbers tell."""
    said = words(series.values.heading)
    surely = said & headings.FACTOR or (said & headings.DISCOUNT and said & {"factor", "factors"})
    hinted = said & {*headings.DISCOUNT, "factor", "factors"} or (said & {"zero", "bond"} and said & {"price", "bond"})
    return bool(surely or (hinted and _decays(series)))


def holds_rates(series: Series) -> bool:
    said = words(series.values.heading)
    named = said & (headings.RATE | headings.DISCOUNT) or said - {*PER_ONE, "t"} == {"r"}
    other = (said - {"coupon"} if "zero" in said else said) & headings.NOT_RATE
    return holds_factors(series) or bool(named and not other)


def rates_for(spreads: Series, found: list[Series]) -> Series | None:
    """The rates or discount factors beside the spreads or, failing those, in a table of their own."""
    rated = [each for each in found if each is not spreads and {*each.names} <= {*spreads.names} and holds_rates(each)]
    rated = [each for each in rated if any(map(is_number, each.values.texts))]
    taken = {each.axis for each in found if each.values.named(headings.SPREAD)}
    rivals = [each for each in rated if each.axis == spreads.axis] or [each for each in rated if each.axis not in taken]

    def weight(series: Series) -> tuple[bool, ...]:
        plain = words(series.values.heading) <= {"rate", "rates", "in", *PER_ONE}
        return series.values.named({"zero", "free", "riskfree"}), plain, holds_factors(series)

    best = [each for each in rivals if weight(each) == max(map(weight, rivals))]
    if len(best) > 1:
        names = [each.values.heading for each in best]
        options = names if len(set(names)) == len(names) else [each.values.place for each in best]
        raise ChoiceNeeded("Several columns could each be the zero rates.", "rates", [*options, "none"])
    if best and not holds_factors(best[0]) and _decays(best[0]) and np.nanmin(_sizes(best[0])) < 0.95:
        raise ValueError(
            f"{best[0].values} is headed as rates, but falls like discount factors. Name it as rates or as discounts."
        )
    return best[0] if best else None
