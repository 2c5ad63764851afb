"""Every series of numbers by tenor that a sheet holds, whatever its layout."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from infocredit._validation import Floats
from infocredit.market.quote_file import headings
from infocredit.market.quote_file.headings import is_tenor, names_tenors, split_tenor
from infocredit.market.quote_file.tenors import (
    along_row,
    are_days_of_quotes,
    claim,
    holds_dates,
    in_columns,
    rough_years,
    unnamed,
    years_to,
)
from infocredit.market.quotes import MIN_QUOTES
from infocredit.market.reading.cells import folded, is_missing, is_number, numeral, quoted, words
from infocredit.market.reading.choices import NothingFound
from infocredit.market.reading.dates import readings
from infocredit.market.reading.sheets import Sheet, letters
from infocredit.market.reading.tables import Column, Table, filled_in, find_tables, split_number

RANGE = re.compile(r"\s*([A-Z]{1,3})([1-9]\d{0,3}):([A-Z]{1,3})([1-9]\d{0,3})\s*", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Series:
    """Numbers by tenor. Those of one table share their `axis`; `names` tell a firm or day from the others there."""

    tenors: Column
    values: Column
    axis: object
    names: tuple[str, ...] = ()
    remarks: frozenset[str] = frozenset()  # the text in its rows
    fault: str = ""
    skipped: tuple[str, ...] = ()
    mark: str = ""  # the decimal mark, if the sheet shows one

    @cached_property
    def sizes(self) -> Floats:
        """Its numbers, near enough to judge by, and NaN for what is none. In doubt, 1,900 is a thousand and more."""
        values = (found.values if found else {"": np.nan} for found in map(numeral, self.values.texts))
        return np.array([each.get(self.mark, max(each.values(), key=abs)) for each in values])


def find_series(sheet: Sheet, wanted: str | None, day_first: bool | None) -> list[Series]:
    """`wanted` is the user's name for the tenors. Without it, a column of bare numbers is the last resort."""

    def names_key(text: str) -> bool:
        return names_tenors(text) or (wanted is not None and folded(text) == folded(wanted))

    tables = list(find_tables(sheet, lambda text: is_tenor(text) or readings(text) or split_tenor(text)[1], names_key))
    found = list(_across(sheet, wanted))
    rows_of_tenors = {series.axis for series in found}
    for table in tables:
        axes = [axis for axis in in_columns(table, wanted) if axis.positions[0] not in rows_of_tenors]
        found += _down(table, axes, day_first)
    if found or wanted is not None:
        return found
    return [series for table in tables for series in _down(table, unnamed(table), day_first)]


def in_range(sheet: Sheet, cells: str) -> Column:
    """The cells of a range such as B2:B8 or B2:F2, headed by the text before them."""
    match, columns = RANGE.fullmatch(cells.upper()), {letters(j): j for j in range(len(sheet.rows[0]))}
    if not match or not {match[1], match[3]} <= columns.keys():
        raise NothingFound(f"{quoted(cells)} is no range of the table's cells. With one range, give all as ranges.")
    left, right, top, bottom = columns[match[1]], columns[match[3]], int(match[2]), int(match[4])
    rows, across = dict(zip(sheet.numbers, sheet.rows, strict=True)), top == bottom
    if left > right or top > bottom or not (across or left == right):
        raise NothingFound(f"{quoted(cells)} must run down one column or along one row.")
    positions = range(left - 1, right + 1) if across else range(top - 1, bottom + 1)
    places = [(top, k) if across else (k, left) for k in positions]
    heading, *texts = [rows[i][j] if i in rows and j >= 0 else "" for i, j in places]
    return Column("" if is_number(heading) else heading, texts, top if across else left, positions[1:], across)


def _down(table: Table, axes: list[Column], day_first: bool | None) -> Iterator[Series]:
    """Where tables stand side by side, a column goes with the tenors on its left, unless the last ends with tenors."""
    ends = [axis.index for axis in (axes[:-1] if table.columns[-1] in axes else axes[1:])]
    for n, axis in enumerate(axes):
        beside = [each for each in table.columns if each not in axes and sum(end < each.index for end in ends) == n]
        yield from _beside(table, axis, beside, day_first)


def _beside(table: Table, axis: Column, columns: list[Column], day_first: bool | None) -> Iterator[Series]:
    """A series for each of the columns beside these tenors, and for each firm or day in their rows."""
    labels = [replace(each, texts=filled_in(each.texts)) for each in columns if _holds_labels(each)]
    if axis.mostly(lambda text: all(split_tenor(text))) and not holds_dates(axis):  # as in "ACME CDS 5Y"
        stems, texts = zip(*map(split_tenor, axis.texts), strict=True)
        labels, axis = [*labels, replace(axis, texts=stems)], replace(axis, texts=texts)
    tenors, days, fault = years_to(axis, labels, table.above, day_first) if holds_dates(axis) else (axis, [], "")
    sound, unsound = _sort_lines(axis, table.columns[0])
    for lines in _curves_below_each_other(axis, labels, days, sound):
        kinds, names, remarks = _read_labels(labels, sound.intersection(lines), sound)
        for column in columns:
            kept = [k for k in lines if k in sound or (k in unsound and _is_mistyped(axis, column, k, sound))]
            skipped = tuple(axis.line(k) for k in lines if k not in kept and (axis.texts[k] or column.texts[k]))
            values = replace(column.take(kept), heading=" ".join([*kinds, column.heading]).strip())
            yield Series(tenors.take(kept), values, axis, names, remarks, table.fault or fault, skipped)


def _sort_lines(axis: Column, first: Column) -> tuple[set[int], set[int]]:
    """The lines with a tenor, and those without. Comments, totals and settings are in neither."""
    comments = {k for k, text in enumerate(first.texts) if text.startswith("# ") or folded(text) in headings.SUMMARY}
    lines = {k for k, text in enumerate(axis.texts) if not words(text) & headings.REMARK} - comments
    sound = {k for k in lines if is_tenor(axis.texts[k]) or readings(axis.texts[k])}
    return sound, lines - sound


def _read_labels(
    labels: list[Column], lines: set[int], all_lines: set[int]
) -> tuple[list[str], tuple[str, ...], frozenset[str]]:
    """What the labels of one curve's lines say: what it is ("bid"), whose it is ("Acme"), and all their text."""
    kinds, names, remarks = [], [], set[str]()
    for label in labels:
        texts = {label.texts[k] for k in lines} - {""}
        remarks |= texts
        if len(texts) == 1:
            (text,) = texts
            if headings.says_what(text) and any(label.texts[k] != text for k in all_lines):
                kinds.append(text)
            else:
                names.append(text)
    return kinds, tuple(names), frozenset(remarks)


def _holds_labels(column: Column) -> bool:
    named = column.named({*headings.DATE, *headings.FIRM, "id"}) and not column.named(headings.SPREAD)
    return named or not column.mostly(is_number)


def _is_mistyped(axis: Column, column: Column, k: int, sound: set[int]) -> bool:
    """Whether a line with no tenor was meant as a quote. Then it is kept, to be refused by name."""
    among_quotes = min(sound, default=k) < k < max(sound, default=k)
    return is_number(column.texts[k]) or bool(column.texts[k] and (among_quotes or axis.texts[k][:1].isdigit()))


def _curves_below_each_other(
    axis: Column, labels: list[Column], keys: list[Column], sound: set[int]
) -> list[list[int]]:
    """The lines of each curve: by firm, day and instrument, and by any label that starts the tenors again."""
    years = np.array(rough_years(axis))

    def distinct(*columns: Column) -> int:
        return len({tuple(column.texts[k] for column in columns) for k in sound})

    def groups(lines: Iterable[int], *columns: Column) -> list[list[int]]:
        found: dict[tuple[str, ...], list[int]] = {}
        for k in lines:
            found.setdefault(tuple(column.texts[k] for column in columns), []).append(k)
        return list(found.values())

    def are_curves(*columns: Column) -> bool:
        return all(len(g) >= MIN_QUOTES and all(np.diff(years[g]) > 0) for g in groups(sorted(sound), *columns))

    for column in sorted((label for label in labels if distinct(label) > 1), key=distinct):
        recurs = distinct(column) <= len(sound) / 2
        parts_tenors = distinct(axis, *keys, column) > distinct(axis, *keys)
        restarts = parts_tenors or (are_curves(*keys, column) and not are_curves(*keys))
        of_firms = column.named(headings.FIRM if recurs else headings.ISSUER)
        of_days = holds_dates(column) and (parts_tenors or are_days_of_quotes(column, axis))
        of_rates = any(headings.says_what(text) and words(text) & headings.RATE for text in column.sample)
        if of_firms or of_days or (recurs and (restarts or of_rates)):
            keys = [*keys, column]
    return groups(range(len(axis.texts)), *keys)


def _across(sheet: Sheet, wanted: str | None) -> Iterator[Series]:
    """Each row of numbers is a series by the tenors above it. The first tenors also serve full rows just above."""
    headers = _rows_of_tenors(sheet, wanted)
    if not any(headers.values()):
        return
    first = top = min(i for i in headers if headers[i])
    spanned = [j for tenors in headers[first].values() for j in tenors.positions]
    for i, row in enumerate(sheet.rows):
        if i < first and not (_unbroken(sheet, i, first) and all(is_number(row[j]) for j in spanned)):
            continue
        if i in headers:
            top = max(i, first)
        elif not words(row[0]) & headings.SUMMARY:
            yield from _along(sheet, i, top, headers[top])


def _rows_of_tenors(sheet: Sheet, wanted: str | None) -> dict[int, dict[str, Column]]:
    """Each row that begins a table, with its tenors. A header of a table that runs down has none."""
    headers: dict[int, dict[str, Column]] = {}
    top, top_claim = 0, 0
    for i, row in enumerate(sheet.rows):
        found = along_row(sheet, i, wanted)
        if not found and not names_tenors(row[0]):
            continue
        row_claim = max(map(claim, found.values()), default=0)
        if headers.get(top) and _unbroken(sheet, top, i):  # a table may give its tenors twice, as "5Y" and in days
            if row_claim > top_claim and top == i - 1:
                del headers[top]
            elif names_tenors(row[0]) and row_claim < 2:
                continue
        headers[i], top, top_claim = found, i, row_claim
    return headers


def _unbroken(sheet: Sheet, upper: int, lower: int) -> bool:
    """Whether no empty row lies between the two."""
    return sheet.numbers[lower] - sheet.numbers[upper] == lower - upper


def _along(sheet: Sheet, i: int, top: int, families: dict[str, Column]) -> Iterator[Series]:
    """The series of row `i`, one for each family of tenors in row `top`."""
    row, header, above = sheet.rows[i], sheet.rows[top], sheet.rows[top - 1] if top else []
    title = "" if any(map(is_number, above)) else next(filter(None, above), "")
    spanned = {j for tenors in families.values() for j in tenors.positions}
    others = [j for j, text in enumerate(row) if j not in spanned and not is_missing(text)]
    labels = [row[j] for j in others if j < min(spanned, default=0) or not is_number(row[j])]
    kinds, names = _sort_labels(labels, header)
    skipped = tuple(f"column {letters(j)} ({quoted(header[j])})" for j in others if is_number(row[j]))
    for stem, tenors in families.items():
        texts = [row[j] for j in tenors.positions]
        if any(map(is_number, texts)):
            values = Column(_row_heading(kinds, stem, tenors), texts, sheet.numbers[i], tenors.positions, True, title)
            yield Series(tenors, values, tenors.index, names, fault=split_number(sheet, header, i), skipped=skipped)


def _sort_labels(labels: list[str], header: list[str]) -> tuple[list[str], tuple[str, ...]]:
    """A label such as "Zero rate" says what a row holds, and any other whose it is."""
    of_firms = words(" ".join(header)) & headings.FIRM  # then "Swap Index Ltd" is a name, and no heading
    kinds = [
        text
        for text in labels
        if headings.says_what(text) or headings.says_time(text) or (words(text) & headings.KNOWN and not of_firms)
    ]
    return kinds, tuple(text for text in labels if text not in kinds)


def _row_heading(kinds: list[str], stem: str, tenors: Column) -> str:
    """A row that does not say what it holds goes by the table's corner, as in "Spread (%), 1Y, 3Y"."""
    corner = tenors.heading if tenors.named(headings.SPREAD) or headings.says_other_curve(tenors.heading) else ""
    return " ".join([*kinds, stem or ("" if kinds or names_tenors(corner) else corner)]).strip()
