"""What each series is, by its heading and by its numbers: spreads, one side of a quote, rates or discount factors."""

from itertools import pairwise

import numpy as np

from infocredit._validation import Floats
from infocredit.market.quote_file import headings
from infocredit.market.quote_file.layouts import Series
from infocredit.market.quote_file.tenors import claim, counts_lines, holds_dates, looks_like_tenors, rough_years
from infocredit.market.reading.cells import PER_ONE, is_number, numeral, stated_unit, words
from infocredit.market.reading.choices import ChoiceNeeded, Reading
from infocredit.market.reading.dates import readings
from infocredit.market.reading.tables import Column

Curve = tuple[Series, ...]  # the spreads, or the bids and the asks whose mid they are

_STANDARD_COUPONS = {25, 100, 500, 1000, 1, 5, 0.01, 0.05}
_WEIGHTS = {3: headings.MID, 2: headings.SPREAD, 1: headings.QUOTE}
_ROLL = 0.5  # the most, in years, by which a standard contract ends away from its tenor
_NEAR = 4 / 3  # the most by which two quotes of one spread are taken to differ
_BID_AND_ASK = 2.0  # the weight of their mid: that of a column with "spread" among other words


def possible_curves(found: list[Series]) -> list[Reading[Curve]]:
    """Every series that may be spreads. Weights compare within a table; the best of each table are level."""
    tables: dict[object, list[Series]] = {}
    for series in found:
        tables.setdefault((series.axis, series.names), []).append(series)
    weighed: dict[Curve, float] = {}
    for weights in filter(None, map(_weigh_table, tables.values())):
        best = max(weights.values())
        handicap = 0 if best >= 1 else 10  # a table that never speaks of spreads may be someone's workings
        weighed |= {curve: weight - best - handicap for curve, weight in weights.items()}
    most = max(weighed.values(), default=0)
    leaders = {curve[0].axis: curve[0] for curve, weight in weighed.items() if weight == most}
    return [
        reading(curve, most if _is_rival(curve[0], leaders.get(curve[0].axis)) else weight)
        for curve, weight in weighed.items()
    ]


def _is_rival(series: Series, leader: Series | None) -> bool:
    """Whether the numbers give a series as good a claim as the one whose heading is better."""
    if leader is None or series.values.named(headings.RARELY) or headings.sides(series.values.heading):
        return False
    ratio = _median_ratio(series, (leader,))
    if series.values.named(headings.SPREAD) and not leader.values.named(headings.SPREAD) and ratio > _NEAR:
        return True  # too large to be the width of that "Mid", which may then be an upfront
    name = " ".join([series.values.heading, *(text for text in series.names if text not in leader.names)])
    own, leaders = headings.own_words(name), headings.own_words(leader.values.heading)
    return bool(own and leaders and own.isdisjoint(leaders)) and 1 / 20 < ratio < 20  # "Acme" beside "Bolt CDS"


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


def reading(curve: Curve, weight: float = 0.0) -> Reading[Curve]:
    names, values = curve[0].names, curve[0].values
    heading = " and ".join(each.values.heading for each in curve)
    days = [readings(name, serial=True) for name in (*names, heading)]
    iso_days = [str(day) for each in days for order, day in each.items() if order != "ymd"]
    labels = [*names, values.title, heading, *iso_days, values.place, values.line(0) if values.texts else ""]
    return Reading(curve, weight, list(dict.fromkeys(labels)))


def _weigh_table(table: list[Series]) -> dict[Curve, float]:
    """Beside a bid or an ask, a column must lie near them to be their mid. If it is not their width either, ask."""
    weights = {each: weight for each in table if (weight := _weight(each, table)) >= 0}
    bids, asks = ([each for each in weights if headings.sides(each.values.heading) == {s}] for s in ("bid", "ask"))
    pairs: list[Curve] = list(zip(bids, asks, strict=True)) if len(bids) == len(asks) else []
    quoted = pairs or [(each,) for each in bids + asks]
    nameless: list[Curve] = list(pairwise(each for each in weights if not weights[each]))  # "Low" and "High", say
    curves: dict[Curve, float] = {}
    for series, weight in weights.items():
        is_mid = series.values.named(headings.MID)
        sides_of_it = [] if is_mid else pairs or (nameless if weight > _BID_AND_ASK else [])
        if series in bids + asks:
            curves[series,] = 0.0
        elif any(_is_width(series, *pair) for pair in sides_of_it):
            continue
        elif not quoted or weight < 1:
            curves[series,] = weight
        else:
            is_near = is_mid or any(1 / _NEAR < _median_ratio(series, sides) < _NEAR for sides in quoted)
            curves[series,] = _BID_AND_ASK + weight * is_near
    return curves | dict.fromkeys(quoted, _BID_AND_ASK)


def _weight(series: Series, table: list[Series]) -> float:
    """Above 0 if the heading speaks of spreads, 0 if nothing is known, and below 0 if it is something else."""
    if _is_no_curve(series) or _is_coupon(series, table):
        return -1
    said = words(series.values.heading)
    weight = next((weight for weight, terms in _WEIGHTS.items() if said & terms), int(said == {"s"}))
    if said & headings.RARELY:  # "model spread" yields to any other spread, and "price" alone is none
        return max(weight - 1.5, 0.25) if weight else -1
    is_plain = weight > 0 and said <= headings.PLAIN and not headings.split_tenor(series.values.heading)[1]
    return weight + 0.5 * is_plain


def _is_no_curve(series: Series) -> bool:
    """A heading with a word for spreads is believed further than one without, which the text around may overrule."""
    column = series.values
    is_a_row_counter = not (column.heading or column.across) and series.tenors.heading
    too_short = sum(map(is_number, column.texts)) < (1 if series.names else 2)
    if is_a_row_counter or too_short or _is_history(series):
        return True
    if column.named(headings.NEVER) or headings.says_width(column.heading):
        return True
    return not column.named(headings.SPREAD) and (
        any(map(headings.says_other_curve, (*series.remarks, column.title)))
        or (headings.says_width(column.title) and not column.named(headings.KIND))
        or holds_rates(series)
        or _decays(series)
        or headings.says_time(column.heading)
        or not column.mostly(is_number)
    )


def _is_history(series: Series) -> bool:
    """Beside a mere count 1, 2, 3, spreads that are headed by one tenor, or that keep turning, go by date or firm."""
    if series.tenors.named(headings.TENOR) or series.values.named({"curve"}) or not counts_lines(series.tenors):
        return False
    steps = np.diff(_sizes(series))
    turns = np.sum(steps[1:] * steps[:-1] < 0)
    of_one_tenor = headings.split_tenor(series.values.heading)[1] and not series.tenors.named(headings.TIME)
    return bool(of_one_tenor or turns > max(4, steps.size / 4))


def _sizes(series: Series) -> Floats:
    return np.array([found.size if found else np.nan for found in map(numeral, series.values.texts)])


def _is_coupon(series: Series, table: list[Series]) -> bool:
    """A contract that is quoted upfront pays a standard coupon, which is often headed as a spread."""
    sizes = {*_sizes(series)}
    return len(sizes) == 1 and sizes <= _STANDARD_COUPONS and any(each.values.named(headings.UPFRONT) for each in table)


def _ratios(series: Series, sides: Curve, weights: tuple[float, ...]) -> Floats:
    """The series over a weighted sum of the sides, wherever both are known."""
    if any(list(side.tenors.texts) != list(series.tenors.texts) for side in sides):
        return np.empty(0)
    with np.errstate(all="ignore"):
        ratios = _sizes(series) / np.dot(weights, [_sizes(side) for side in sides])
    return ratios[np.isfinite(ratios)]


def _median_ratio(series: Series, sides: Curve) -> float:
    """The series over the mean of the sides, and NaN if they share no tenor."""
    ratios = _ratios(series, sides, (1 / len(sides),) * len(sides))
    return float(np.median(ratios)) if ratios.size else np.nan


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
    return not said & headings.RISKY and bool(surely or (hinted and _decays(series)))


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
    if best:
        _require_rates(best[0])
    return best[0] if best else None


def _require_rates(series: Series) -> None:
    """Ask if the numbers belie a heading that speaks of rates."""
    column, sizes = series.values, {size for size in _sizes(series) if np.isfinite(size)}
    if not holds_factors(series) and _decays(series) and min(sizes) < max(sizes) <= 1:
        raise ValueError(
            f"{column} is headed as rates, but falls like discount factors. Name it as rates or as discounts."
        )
    if column.heading.startswith("R") and words(column.heading) <= {"r", "%"} and sizes in ({0.4}, {40}):
        raise ChoiceNeeded(f"{column} could be the zero rate or the recovery.", "rates", [column.heading, "none"])
