"""Every series of numbers by tenor that a sheet holds, whatever its layout."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from infocredit.market.quote_file import headings
from infocredit.market.quote_file.headings import is_tenor, names_tenors, split_tenor
from infocredit.market.quote_file.tenors import along_row, holds_dates, in_columns, unnamed, years_to
from infocredit.market.reading.cells import folded, is_missing, is_number, quoted, words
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
        labels = [replace(each, texts=filled_in(each.texts)) for each in beside if _holds_labels(each)]
        if axis.mostly(lambda text: all(split_tenor(text))) and not holds_dates(axis):
            stems, texts = zip(*map(split_tenor, axis.texts), strict=True)
            labels, axis = [*labels, replace(axis, texts=stems)], replace(axis, texts=texts)
        tenors, keys, fault = years_to(axis, labels, table.above, day_first) if holds_dates(axis) else (axis, [], "")
        comments = [text.startswith("# ") or folded(text) in headings.SUMMARY for text in table.columns[0].texts]
        remarks = {k for k, text in enumerate(axis.texts) if comments[k] or words(text) & headings.REMARK}
        sound = {k for k, text in enumerate(axis.texts) if k not in remarks and (is_tenor(text) or readings(text))}
        for group in _curves_below_each_other(axis, labels, keys, sound):
            told = [{label.texts[k] for k in group if k in sound} - {""} for label in labels]
            shared = [(label, min(texts)) for label, texts in zip(labels, told, strict=True) if len(texts) == 1]
            kinds = [
                text for label, text in shared if headings.says_what(text) and len({label.texts[k] for k in sound}) > 1
            ]
            names = tuple(text for _, text in shared if text not in kinds)
            for column in beside:
                kept = [k for k in group if k in sound or (k not in remarks and _is_mistyped(axis, column, k, sound))]
                skipped = tuple(axis.line(k) for k in group if k not in kept and (axis.texts[k] or column.texts[k]))
                values = replace(column.take(kept), heading=" ".join([*kinds, column.heading]).strip())
                yield Series(
                    tenors.take(kept), values, axis, names, frozenset().union(*told), table.fault or fault, skipped
                )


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
    """The lines of each curve: they are grouped by firm, and by any label that parts equal tenors."""

    def distinct(*columns: Column) -> int:
        return len({tuple(column.texts[k] for column in columns) for k in sound})

    for column in sorted(labels, key=distinct):
        recurs = 1 < distinct(column) <= len(sound) / 2
        parts_tenors = distinct(axis, *keys, column) > distinct(axis, *keys)
        if (recurs and (parts_tenors or column.named(headings.FIRM))) or (parts_tenors and holds_dates(column)):
            keys = [*keys, column]
    groups: dict[tuple[str, ...], list[int]] = {}
    for k in range(len(axis.texts)):
        groups.setdefault(tuple(column.texts[k] for column in keys), []).append(k)
    return list(groups.values())


def _across(sheet: Sheet, wanted: str | None) -> Iterator[Series]:
    """Below a row of tenors, each row of numbers is a series."""
    families: dict[str, Column] = {}
    top = 0
    for i, row in enumerate(sheet.rows):
        found, unbroken = along_row(sheet, i, wanted), sheet.numbers[i] - sheet.numbers[top] == i - top
        if names_tenors(row[0]) and families and unbroken and not (found and words(row[0]) & headings.TENOR):
            continue  # the same tenors again, as days or dates
        if found or names_tenors(row[0]):
            families, top = found, i
        elif not words(row[0]) & headings.SUMMARY:
            yield from _along(sheet, i, top, families)


def _along(sheet: Sheet, i: int, top: int, families: dict[str, Column]) -> Iterator[Series]:
    """The series of row `i`. A label such as "Zero rate" says what it holds, and any other whose it is."""
    row, header, above = sheet.rows[i], sheet.rows[top], sheet.rows[top - 1] if top else []
    title = "" if any(map(is_number, above)) else next(filter(None, above), "")
    spanned = {j for tenors in families.values() for j in tenors.positions}
    others = [j for j, text in enumerate(row) if j not in spanned and not is_missing(text)]
    labels = [row[j] for j in others if j < min(spanned, default=0) or not is_number(row[j])]
    of_firms = words(" ".join(header)) & headings.FIRM  # then "Swap Index Ltd" is a name, and no heading
    kinds = [text for text in labels if headings.says_what(text) or (words(text) & headings.KNOWN and not of_firms)]
    names = tuple(text for text in labels if text not in kinds)
    skipped = tuple(f"column {letters(j)} ({quoted(header[j])})" for j in others if is_number(row[j]))
    for stem, tenors in families.items():
        corner = tenors.heading if tenors.named(headings.SPREAD) and not (kinds or names_tenors(tenors.heading)) else ""
        heading, texts = " ".join([*kinds, stem or corner]).strip(), [row[j] for j in tenors.positions]
        if any(map(is_number, texts)):
            values = Column(heading, texts, sheet.numbers[i], tenors.positions, across=True, title=title)
            yield Series(tenors, values, tenors.index, names, fault=split_number(sheet, header, i), skipped=skipped)
