"""Where the tenors stand: down a column, along a row, or hidden in dates of maturity."""

import re
from dataclasses import replace

from infocredit.market.quote_file import headings
from infocredit.market.quote_file.headings import has_tenor_unit, is_tenor, names_tenors, split_tenor
from infocredit.market.quotes import MAX_TENOR, MIN_QUOTES
from infocredit.market.reading.cells import PER_YEAR, Stored, folded, numeral, stated_unit, words
from infocredit.market.reading.dates import readings, settle
from infocredit.market.reading.sheets import Sheet
from infocredit.market.reading.tables import Column, Table

_USUAL = {0.25, 0.5, 0.75, 1.5, *range(1, 11), 12, 15, 20, 25, 30, 40, 50}


def rough_years(column: Column) -> list[float]:
    """Near enough to judge by, and NaN for what is no tenor."""
    unit = stated_unit(column.heading, PER_YEAR) or "years"
    found = map(numeral, column.texts)
    return [each.size / PER_YEAR.get(each.unit or unit, 1) if each else float("nan") for each in found]


def looks_like_tenors(column: Column) -> bool:
    """Whether its numbers are different tenors of those that markets quote, and its heading does not deny it."""
    years = [year for year in rough_years(column) if year >= 0]
    return len(years) == len({*years} & _USUAL) >= MIN_QUOTES and not column.named(headings.NOT_TENOR)


def claim(column: Column) -> int:
    """Its claim to be the tenors: 3 with units, 2 under "tenor", 1 under "years", else 0. Days may count anything."""
    if column.mostly(has_tenor_unit):
        return 3
    if column.named(headings.TENOR):
        return 2
    return int(names_tenors(column.heading) and stated_unit(column.heading, PER_YEAR) != "days")


def counts_lines(column: Column) -> bool:
    """Whether it runs 1, 2, 3 or 0, 1, 2 with no unit, as a count of days or of firms does."""
    sizes = [found.size for found in map(numeral, column.texts) if found and not found.unit]
    return len(sizes) > 1 and sizes in (list(range(len(sizes))), list(range(1, len(sizes) + 1)))


def holds_dates(column: Column) -> bool:
    serial = column.named(headings.DATE | headings.TENOR) and stated_unit(column.heading, PER_YEAR) is None
    return column.mostly(lambda text: readings(text, serial))


def are_days_of_quotes(dates: Column, tenors: Column) -> bool:
    """Whether the dates lie far closer together than the tenors do, and so are not when the contracts end."""
    ends = [day.year for text in dates.sample for order, day in readings(text, True).items() if order != "ymd"]
    years = [year for year in rough_years(tenors) if year >= 0]
    is_narrow = years and max(ends, default=0) - min(ends, default=0) < (max(years) - min(years) - 1) / 2
    return bool(is_narrow) and not dates.named(headings.NOT_TODAY)


def in_columns(table: Table, wanted: str | None) -> list[Column]:
    """The best column of tenors, and those of any tables that stand beside it."""
    if wanted is not None:
        by_heading = [column for column in table.columns if folded(column.heading) == folded(wanted)]
        return by_heading or [column for column in table.columns if column.is_at(wanted)]
    weights = {column: weight for column in table.columns if (weight := _weight(column))}
    if not weights:
        return []
    best, filled = max(weights, key=weights.__getitem__), {-1, *(column.index for column in table.columns)}
    rate_words = headings.RATE - {"yield"}  # "Swap tenor" begins a table, and "Yield to maturity" does not

    def begins_a_table(column: Column) -> bool:
        alike = words(column.heading) - rate_words == words(best.heading) - headings.SPREAD - rate_words
        return column is best or alike or column.index - 1 not in filled

    return list(filter(begins_a_table, weights))


def _weight(column: Column) -> float:
    """Units in the cells count most, then the heading. Dates of maturity come after tenors that are written out."""
    plainly, years = column.named(headings.TENOR), [year for year in rough_years(column) if year >= 0]
    if column.mostly(has_tenor_unit) and sum(map(has_tenor_unit, column.sample)) > 1:
        return 4 + plainly
    if len({split_tenor(text)[1] for text in column.sample} - {""}) >= MIN_QUOTES and not holds_dates(column):
        return 1  # as in "ACME CDS 5Y"
    if not names_tenors(column.heading):
        return 0
    if holds_dates(column):
        return 0.5 * plainly
    unit = stated_unit(column.heading, PER_YEAR) or "years"
    is_a_calendar = (unit != "years" and counts_lines(column)) or min(years, default=0) > MAX_TENOR
    if not any(map(is_tenor, column.texts)) or (is_a_calendar and not plainly):
        return 0
    doubtful = column.named((headings.SPREAD | headings.RATE) - {"cds"}) or not column.mostly(is_tenor)
    return 2 + plainly - 1.25 * doubtful + 0.1 * (unit == "years")


def unnamed(table: Table) -> list[Column]:
    """With no word to go by, tenors come first, start short and range widely, and stand beside no run of dates."""
    varying = list(filter(_varies, table.columns))
    if any(
        holds_dates(each) or each.named(headings.DATE | headings.TIME) or readings(each.heading) for each in varying
    ):
        return []
    numeric = [column for column in varying if column.mostly(is_tenor)]
    candidates = [column for column in numeric if not column.named(headings.NOT_TENOR)]
    if candidates and not candidates[0].heading and counts_lines(candidates[0]) and candidates[0].texts[0] == "0":
        del candidates[0]  # a data frame's count of its rows
    years = [year for column in candidates[:1] for year in rough_years(column) if year >= 0]
    return candidates[:1] if years and min(years) <= min(5, max(years) / 2) else []


def _varies(column: Column) -> bool:
    """One day's date does not vary for having a footnote below it."""
    return len({*(filter(readings, column.sample) if column.mostly(readings) else column.sample)}) > 1


def along_row(sheet: Sheet, i: int, wanted: str | None) -> dict[str, Column]:
    """The tenors in a row, by what their cells say besides: "Bid 1Y" and "Ask 1Y" are of two families."""
    row, families = sheet.rows[i], dict[str, dict[int, str]]()
    for j, (stem, tenor) in enumerate(map(split_tenor, row)):
        if tenor:
            families.setdefault(stem, {})[j] = tenor
    bare = {j: text for j, text in enumerate(row) if is_tenor(text) and not has_tenor_unit(text)}
    label = " ".join(filter(None, row[: min([*bare, *families.get("", ())], default=0)]))
    line = Column(label, list(bare.values()), sheet.numbers[i], list(bare), across=True)
    years = rough_years(line)
    if wanted is not None:
        if folded(wanted) != folded(label) and not line.is_at(wanted):
            return {}
    elif bare and not (names_tenors(label) and not any(year > MAX_TENOR for year in years)):
        # Bare numbers under no such word are tenors only as a header: the usual ones, in order, after a label.
        is_header = (
            0 not in bare
            and not line.named(headings.COUNTER)
            and not (i and sum(bool(sheet.rows[i - 1][j]) for j in bare) > 1)
        )
        if not is_header or any(map(readings, row)) or years != sorted(years) or not {*years} <= _USUAL:
            return {}
    families[""] = dict(sorted((families.get("", {}) | bare).items()))
    return {
        stem: replace(line, texts=list(tenors.values()), positions=list(tenors))
        for stem, tenors in families.items()
        if len({*tenors.values()}) >= MIN_QUOTES or len(tenors) >= MIN_QUOTES and names_tenors(label)
    }


def years_to(
    maturities: Column, labels: list[Column], above: list[str], day_first: bool | None
) -> tuple[Column, list[Column], str]:
    """Tenors from dates of maturity and the day of the quotes, which has a column or stands above the table.

    It returns the tenors, the column of days if there is one, and a fault if the day is nowhere.
    """
    days = [column for column in labels if holds_dates(column) and not column.named(headings.NOT_TODAY)]
    days = sorted(days, key=lambda column: not column.named(headings.TODAY))[:1]
    stated = {part for text in above for part in (text, *re.findall(r"\d[\w./-]{5,}\d", text)) if readings(part)}
    if not days and len(stated) != 1:
        advice = "Write tenors as 6M, 1Y or 0.5, not as dates, or add a column with the trade date."
        return maturities, [], str(maturities.refusal("tenor", 0, advice))
    starts, years = days[0].texts if days else [*stated] * len(maturities.texts), list(maturities.texts)
    dated = [k for k, end in enumerate(years) if readings(end, serial=True) and readings(starts[k], serial=True)]
    texts = [text for k in dated for text in (starts[k], years[k])]
    dates = settle(texts, [readings(text, serial=True) for text in texts], day_first)[0] if texts else []
    for k, start, end in zip(dated, dates[::2], dates[1::2], strict=True):
        span = end.year - start.year + (end.month - start.month) / 12 + (end.day - start.day) / 365
        years[k] = Stored(f"{span:.12g}")
    heading = f"{maturities.heading} less {days[0].heading if days else starts[0]}"
    return replace(maturities, heading=heading, texts=years), days, ""
