"""`read_quotes`: choose a curve among the series of a file, put it into years and decimals, and say how."""

import os
from dataclasses import dataclass, replace
from typing import IO, Any

import numpy as np

from infocredit._validation import Floats
from infocredit.market.quote_file import evidence, headings
from infocredit.market.quote_file.layouts import RANGE, Series, find_series, in_range
from infocredit.market.quote_file.roles import role
from infocredit.market.quote_file.values import at_tenors, from_factors, in_decimals, in_years
from infocredit.market.quotes import MAX_QUOTES, MIN_QUOTES, Quotes
from infocredit.market.reading.cells import (
    PER_ONE,
    UNITS,
    folded,
    is_missing,
    listed,
    numeral,
    printable,
    quoted,
)
from infocredit.market.reading.choices import NothingFound, UnknownName, choose
from infocredit.market.reading.dates import readings
from infocredit.market.reading.numbers import NumberReader, likely_mark
from infocredit.market.reading.sheets import Limits, Sheet, read_file, require_options
from infocredit.market.reading.tables import Column

LIMITS = Limits(megabytes=1, unpacked_megabytes=5, rows=2000, cells=100_000)
_WAY_OUT = 'Add a header such as "tenor, spread (bp), rate (%)", or name the columns of tenors and spreads.'
_NO_QUOTES = "No quotes were found: there are no tenors with numbers beside them."
_HISTORY = "This looks like a history, with a spread for each date. A history of one tenor is no curve."


def read_quotes(
    path: str | os.PathLike[str] | IO[Any],
    unit: str | None = None,
    *,
    curve: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    tenors: str | None = None,
    spreads: str | None = None,
    rates: str | None = None,
    discounts: str | None = None,
) -> Quotes:
    """Read a CDS curve from a CSV, TSV or xlsx file of at most 1 MB.

    The file needs tenors (0.5, 6M, 10 yr) and spreads, or bids and asks, and may have zero rates or discount factors.
    Printing the result shows the numbers and how the file was read. Where two readings remain, a `ValueError` says
    which argument settles the matter.

    Parameters
    ----------
    path
        The file's path, or the file itself, opened.
    unit
        "bp", "%" or "decimal", for spreads whose unit the file does not state. Without it, spreads that are all under
        0.1 are decimals, and any of 100 or more means bp.
    curve
        The firm, day, heading or sheet to read, in a file with several curves. Join two as in "Acme / 2025-03-04".
    decimal
        The decimal mark, "." or ",", where no number in the file shows it.
    day_first
        Whether 03/04/2026 is in April, where tenors come from dates and none of them shows it.
    tenors, spreads, rates, discounts
        The columns, named outright: by heading, letter ("C"), row ("row 3") or range of cells ("B2:B8").
        `discounts` are discount factors, in place of `rates`. `rates="none"` leaves the file's rates out.

    Examples
    --------
    >>> import io
    >>> quotes = ic.read_quotes(io.StringIO("Tenor;Bid;Offer\\n1Y;100;110\\n3Y;130;142\\n5Y;160;170"))
    >>> (quotes.spreads * 1e4).round(1).tolist()
    [105.0, 136.0, 165.0]
    >>> ic.read_quotes(io.StringIO("1,0.9,105\\n3,0.8,136\\n5,0.7,165"), tenors="A", spreads="C").spreads.tolist()
    [0.0105, 0.0136, 0.0165]
    """
    if unit is not None:
        if not isinstance(unit, str) or UNITS.get(unit.strip().lower()) not in PER_ONE:
            raise ValueError(f'unit must be "bp", "%" or "decimal", got {unit!r}')
        unit = UNITS[unit.strip().lower()]
    require_options(decimal, day_first, curve=curve, tenors=tenors, spreads=spreads, rates=rates, discounts=discounts)
    if rates is not None and discounts is not None:
        raise ValueError("Name the rates or the discounts, not both.")
    request = _Request(unit, curve, decimal, day_first, tenors, spreads, rates, discounts)
    return read_file(path, LIMITS, headings.SPREAD | headings.MID | headings.BID | headings.QUOTE, request.read)


@dataclass(frozen=True)
class _Request:
    unit: str | None
    curve: str | None
    decimal: str | None
    day_first: bool | None
    tenors: str | None
    spreads: str | None
    rates: str | None
    discounts: str | None

    def read(self, sheet: Sheet, name: str) -> Quotes:
        mark = self.decimal or likely_mark(sheet)
        found = [replace(each, mark=mark) for each in self._series(sheet)]
        curve, several = self._curve(sheet, found)
        rates = self._rates(curve[0], found)
        if curve[0].fault:
            raise ValueError(curve[0].fault)
        if self.tenors is None:
            evidence.require_one_set_of_tenors(curve[0], found)
        kept, skipped = _lines_with_quotes(curve, several)

        numbers = self._number_reader(sheet, found, curve[0], rates)
        years, about_tenors = in_years(numbers, curve[0].tenors.take(kept))
        spreads, about_spreads = self._mid(numbers, [each.values.take(kept) for each in curve])
        zero_rates, about_rates = self._zero_rates(numbers, rates, years)
        account = [
            f"Read {len(kept)} quotes from {sheet.description}.",
            f"Tenors: {about_tenors}.",
            f"Spreads: {about_spreads}.",
            f"Rates: {about_rates}.",
            numbers.note,
            _not_used(found, [*curve, rates]),
            skipped,
            sheet.unsaved_formulas(),
        ]
        name = " in ".join(filter(None, [printable(self.curve or ""), name]))
        return Quotes(years, spreads, zero_rates, name=name, source="\n".join(filter(None, account)))

    def _series(self, sheet: Sheet) -> list[Series]:
        named = [name for name in (self.spreads, self.rates, self.discounts) if name not in (None, "none")]
        if not any(RANGE.fullmatch(name) for name in (self.tenors, *named) if name):
            return find_series(sheet, self.tenors, self.day_first)
        if self.tenors is None or self.spreads is None:
            raise ValueError("With a range of cells, give both the tenors and the spreads as ranges.")
        tenors, *columns = (in_range(sheet, str(name)) for name in (self.tenors, *named))
        if any(len(column.texts) != len(tenors.texts) for column in columns):
            raise ValueError("The ranges must be of one length.")
        return [Series(tenors, column, name) for name, column in zip(named, columns, strict=True)]

    def _curve(self, sheet: Sheet, found: list[Series]) -> tuple[evidence.Curve, bool]:
        """The curve to read, and whether the file has others."""
        dated = sum(any(map(readings, row)) for row in sheet.rows) >= MIN_QUOTES
        if not found and self.tenors is not None:
            raise NothingFound(
                f"No tenors were found in {quoted(self.tenors)}. A range such as A2:A8 suits any layout."
            )
        if not found:
            raise NothingFound(f"{_HISTORY if dated else _NO_QUOTES} {_WAY_OUT}")
        if self.spreads is None:
            curves = evidence.possible_curves(found)
        else:
            curves = [evidence.reading((each,)) for each in _named(found, "spreads", self.spreads)]
        if dated and len(found) > 1 and all(len(each.tenors.texts) == 1 for each in found):
            raise NothingFound(_HISTORY)
        if not curves:
            raise NothingFound(f"No spreads were found beside the tenors in {found[0].tenors}. {_WAY_OUT}")
        headless = not any(each.names or each.values.heading or each.tenors.heading for each in found)
        if headless and self.curve is None and len(curves) > 1:
            raise ValueError(f"There are several columns of numbers, and nothing says which is which. {_WAY_OUT}")
        tables = {(each.found[0].axis, each.found[0].names) for each in curves}
        reason = (
            "The file holds curves of several firms or days."
            if len(tables) > 1
            else "Several columns could be the spreads."
        )
        curves = [each._replace(labels=[*each.labels, sheet.name]) for each in curves]
        return choose(curves, self.curve, "curve", reason), len(curves) > 1

    def _rates(self, spreads: Series, found: list[Series]) -> Series | None:
        name = self.discounts if self.rates is None else self.rates
        if name is None:
            return evidence.rates_for(spreads, found)
        if folded(name) == "none":
            return None
        named = _named(found, "discounts" if self.rates is None else "rates", name)
        return max(named, key=lambda each: (each.names == spreads.names, each.axis == spreads.axis))

    def _number_reader(self, sheet: Sheet, found: list[Series], spreads: Series, rates: Series | None) -> NumberReader:
        beside = [each for each in found if each.axis == spreads.axis and set(each.names) <= set(spreads.names)]
        context = [text for each in beside for text in (*each.tenors.texts, *each.values.texts)]
        small = [*spreads.tenors.texts, *(rates.values.texts if rates else ())]
        return NumberReader(self.decimal, context, small, sheet.delimiter == ",")

    def _mid(self, numbers: NumberReader, sides: list[Column]) -> tuple[Floats, str]:
        """The spreads of one column, or the mean of the bids and the asks."""
        values, units = zip(*(in_decimals(numbers, side, "spread", self.unit) for side in sides), strict=True)
        return np.mean(values, axis=0), f"{'the mid of ' * (len(sides) > 1)}{listed([*map(str, sides)])}, {units[0]}"

    def _zero_rates(self, numbers: NumberReader, rates: Series | None, years: list[float]) -> tuple[list[float], str]:
        if rates is None:
            return [0.0], "none found, so 0 is used" if self.rates is None else "left out, so 0 is used"
        factors = self.discounts is not None or role(rates) == "factor"
        given = [k for k, text in enumerate(rates.values.texts) if text]
        if len(given) == 1 and not factors:
            flat, how = in_decimals(numbers, rates.values.take(given), "rate", None)
            return flat, f"{rates.values}, one for all tenors, {how}"
        column = at_tenors(numbers, rates, years)
        if factors:
            return from_factors(numbers, column, years), f"from the discount factors in {column}, as −ln(factor)/tenor"
        values, how = in_decimals(numbers, column, "rate", None)
        return values, f"{column}, {how}"


def _not_used(found: list[Series], used: list[Series | None]) -> str:
    places = {each.values.place for each in used if each}
    others = list(dict.fromkeys(each.values.name for each in found if each.values.place not in places))
    return f"Not used: {listed(others)}." if others else ""


def _named(found: list[Series], argument: str, name: str) -> list[Series]:
    """The series that the user means. A heading comes before a column's letter."""
    named = [
        each for each in found if each.axis == name or folded(name) in map(folded, (each.values.heading, *each.names))
    ]
    if named := named or [each for each in found if each.values.is_at(name)]:
        return named
    options = dict.fromkeys(each.values.heading or each.values.place for each in found)
    raise UnknownName(f"No column beside the tenors is called {quoted(name)}.", argument, list(options))


def _lines_with_quotes(curve: evidence.Curve, several: bool) -> tuple[list[int], str]:
    """All but a tenor of 0 and tenors with no quote. A gap inside a lone column is likelier a slip, and is refused."""
    tenors = curve[0].tenors
    if list(curve[-1].tenors.texts) != list(tenors.texts):
        raise ValueError(f"The bids in {curve[0].values} and the asks in {curve[-1].values} are for different tenors.")
    quoted_lines = [k for k in range(len(tenors.texts)) if not any(is_missing(each.values.texts[k]) for each in curve)]
    if quoted_lines and not several and not tenors.across:
        quoted_lines = [k for k in range(quoted_lines[0], quoted_lines[-1] + 1) if tenors.texts[k] or k in quoted_lines]
    kept = [k for k in quoted_lines if not ((found := numeral(tenors.texts[k])) and found.size == 0)]
    left_out = [
        f"{tenors.line(k)} (tenor {printable(text)})" for k, text in enumerate(tenors.texts) if k not in kept and text
    ]
    left_out += curve[0].skipped
    skipped = f"Skipped, as holding no quote: {listed(left_out)}." if left_out else ""
    if len(kept) > MAX_QUOTES:
        raise ValueError(f"There are {len(kept)} quotes, over the limit of {MAX_QUOTES}. Keep one firm on one day.")
    if len(kept) < MIN_QUOTES:
        raise ValueError(f"Too few quotes: the file has {len(kept)}, and at least {MIN_QUOTES} are needed. {skipped}")
    return kept, skipped
