"""Rows of text to columns with headings."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, groupby

from infocredit.market.reading.cells import UNITS, Formula, folded, is_missing, is_number, listed, quoted, words
from infocredit.market.reading.dates import readings
from infocredit.market.reading.sheets import Sheet, letters

Test = Callable[[str], object]


@dataclass(frozen=True, eq=False)
class Column:
    """A heading and the cells that it names. `across` makes them a row: `index` is its number, `positions` columns."""

    heading: str
    texts: Sequence[str]
    index: int
    positions: Sequence[int]
    across: bool = False
    title: str = ""  # what stands above the heading

    @property
    def place(self) -> str:
        return f"row {self.index}" if self.across else f"column {letters(self.index)}"

    @property
    def name(self) -> str:
        return quoted(self.heading) if self.heading else self.place

    def __str__(self) -> str:
        return f"{self.name} ({self.place})" if self.heading else self.place

    def line(self, k: int) -> str:
        return f"column {letters(self.positions[k])}" if self.across else f"row {self.positions[k]}"

    def cell(self, k: int) -> str:
        return f"{self.place}, {self.line(k)}" if self.across else f"{self.line(k)}, {self.place}"

    def named(self, vocabulary: Iterable[str]) -> bool:
        return not words(self.heading).isdisjoint(vocabulary)

    def is_at(self, place: str) -> bool:
        """Whether "C", "column C" or "row 3" means this column."""
        return folded(place) in (self.place.lower(), self.place.lower().split()[1])

    @cached_property
    def sample(self) -> list[str]:
        """Enough of the cells that hold something to judge the column by."""
        filled = [text for text in self.texts if text]
        return [text for text in filled[:50] + filled[50 :: len(filled) // 150 + 1] if not is_missing(text)]

    def mostly(self, test: Test) -> bool:
        return 2 * sum(bool(test(text)) for text in self.sample) >= len(self.sample) > 0

    def take(self, kept: Sequence[int]) -> "Column":
        return replace(self, texts=[self.texts[k] for k in kept], positions=[self.positions[k] for k in kept])

    def refusal(self, what: str, k: int, advice: str) -> ValueError:
        text = self.texts[k]
        if isinstance(text, Formula):
            cells = listed([each.address for each in self.texts if isinstance(each, Formula)])
            return ValueError(
                f"The {what} in {self.cell(k)} is a formula with no saved value ({cells}). "
                "Open the workbook in a spreadsheet program and save it."
            )
        return ValueError(f"The {what} in {self.cell(k)} is {quoted(text) if text else 'missing'}. {advice}")


@dataclass(frozen=True)
class Table:
    columns: list[Column]  # those that hold something
    above: list[str]  # the cells of its titles and settings
    fault: str  # why it cannot be read, which matters only if it is needed


def find_tables(sheet: Sheet, is_key: Test, names_key: Test, top_rows: int | None = None) -> Iterator[Table]:
    """The tables that run down the sheet, each along a key such as tenors or dates, and begin in its `top_rows`."""
    rows, start = sheet.rows, 0
    searched = range(len(rows))[:top_rows]

    def names_keys_below(i: int, j: int) -> bool:
        return bool(names_key(rows[i][j])) and any(is_key(row[j]) for row in rows[i + 1 : i + 4])

    def is_data(i: int) -> bool:
        numbers = [j for j, text in enumerate(rows[i]) if is_number(text)]
        return i not in headers and any(is_key(text) and numbers not in ([], [j]) for j, text in enumerate(rows[i]))

    def is_setting(i: int) -> bool:
        """Such as "Recovery, 40%, Coupon, 100" straight above the headings."""
        if i + 2 >= len(rows) or is_key(rows[i][0]) or is_number(rows[i][0]):
            return False
        return _is_heading(rows[i + 1]) and not any(map(is_key, rows[i + 1]))

    headers = [i for i in searched if any(names_keys_below(i, j) for j in range(len(rows[i])))]
    while (first := next((i for i in searched[start:] if is_data(i) and not is_setting(i)), None)) is not None:
        header = _header(rows, [i for i in headers if start <= i < first], start, first, is_key)
        # A broken first row belongs to the table, to be refused by name.
        if header is None:
            body = first - (first > start and is_number(rows[first - 1][0]))
        else:
            body = next(i for i in range(header + 1, first + 1) if any(is_number(t) or readings(t) for t in rows[i]))
        # A header that is repeated straight after the data, as on a new page, does not start a new table.
        repeats = {i for i in headers if header is not None and rows[i] == rows[header] and is_data(i - 1)}
        later = (i for i in headers if i > first and i not in repeats and len(_filled(rows[i])) > 1)
        end = next(later, len(rows))
        yield _table(sheet, rows[start:body], 0 if header is None else body - header, range(body, end), repeats)
        start = end - (end < len(rows) and not is_data(end - 1))  # the row before a header may be its title


def _header(rows: list[list[str]], naming_keys: list[int], start: int, first: int, is_key: Test) -> int | None:
    """The row of headings between `start` and the `first` row of data: the last that names the key, if any does."""
    header = max((i for i in naming_keys if i == first - 1 or len(_filled(rows[i])) > 1), default=None)
    if first == start or not _is_heading(last := rows[first - 1]) or is_key(last[0]):
        return header
    # A fuller row of headings shows that "Spreads by tenor, Acme" above it was only a title.
    return first - 1 if header is None or _filled(rows[header]) < _filled(last) else header


def _filled(row: list[str]) -> set[int]:
    return {j for j, text in enumerate(row) if text}


def _is_heading(row: list[str]) -> bool:
    return any(row[1:]) and not any(map(is_number, row))


def _table(sheet: Sheet, top: list[list[str]], depth: int, body: range, repeats: set[int]) -> Table:
    """The last `depth` rows of `top` hold the headings, and those above them titles."""
    for _ in range(_rows_above_foot(top[-depth], top[-depth - 1]) if 0 < depth < len(top) else 0):
        depth += depth < len(top) and _is_heading(top[-depth - 1])
    blank = [""] * len(sheet.rows[0])
    above, lines = top[: len(top) - depth], top[len(top) - depth :] or [blank]
    # A merged cell holds its text in its first column only.
    merged = [left if below else own for own, left, below in zip(lines[0], filled_in(lines[0]), lines[-1], strict=True)]
    headings = [" ".join(filter(None, texts)) for texts in zip(merged, *lines[1:], strict=True)]

    kept = [i for i in body if i not in repeats]
    positions, cells = [sheet.numbers[i] for i in kept], list(zip(*(sheet.rows[i] for i in kept), strict=True))
    titles = _titles(above[-1], cells) if above and not any(map(is_number, above[-1])) else blank
    columns = [Column(headings[j], texts, j, positions, title=titles[j]) for j, texts in enumerate(cells) if any(texts)]
    faults = (split_number(sheet, headings, i) for i in kept if not headings[-1])
    return Table(columns, [text for row in above for text in row if text], next(filter(None, faults), ""))


def _rows_above_foot(row: list[str], above: list[str]) -> int:
    """A row of units, or one with little but the key's heading, is the foot of a header that begins higher up."""
    filled = [words(text) for text in row if text]
    if len(filled) == 1 or 2 * len(filled) < len(_filled(above)):
        return 2
    return int(2 * sum(said <= {*UNITS, "in"} for said in filled) > len(filled))


def _titles(row: list[str], cells: list[tuple[str, ...]]) -> list[str]:
    """A title covers the columns on its right, and the whole of a table that an empty column sets apart."""
    blocks = [[row[j] for j in block] for _, block in groupby(range(len(row)), key=lambda j: any(cells[j]))]
    return [title for block in blocks for title in filled_in([block[0] or max(block) * (len(blocks) > 2), *block[1:]])]


def filled_in(texts: Iterable[str]) -> list[str]:
    """Each empty cell repeats the one before it."""
    filled: Iterable[str] = accumulate(texts, lambda before, text: text or before)
    return list(filled)


def split_number(sheet: Sheet, header: list[str], i: int) -> str:
    """Between commas, an unquoted 6,405 falls into two cells, and the row grows longer than the header."""
    last = max((j for j, text in enumerate(header) if text), default=len(header))
    beyond = [text for text in sheet.rows[i][last + 1 :] if text]
    if sheet.delimiter != "," or not beyond or not (is_number(beyond[0]) or is_number(sheet.rows[i][last])):
        return ""
    return (
        f"Row {sheet.numbers[i]} has more cells than the header. If a number holds a comma, put it in quotation marks "
        "or separate the columns with semicolons; otherwise give every column a heading."
    )
