"""A column to numbers. The rest of its table shows whether 6,405 is six thousand or six."""

from collections.abc import Collection
from dataclasses import dataclass

from infocredit.market.reading.cells import Numeral, numeral, quoted
from infocredit.market.reading.choices import ChoiceNeeded
from infocredit.market.reading.sheets import Sheet
from infocredit.market.reading.tables import Column

_OTHER_MARK = {".": ",", ",": "."}


def likely_mark(sheet: Sheet) -> str:
    """The decimal mark that most of a sheet's numbers show, to judge its columns by before one is read."""
    numerals = (numeral(text) for row in sheet.rows for text in row)
    marks = [each.own_mark for each in numerals if each and len(each.values) == 1]
    return max(".,", key=marks.count) if marks else "." * (sheet.delimiter == ",")


@dataclass
class NumberReader:
    decimal: str | None  # the user's word on the matter
    context: list[str]  # the table's cells
    small: list[str]  # those that cannot run to thousands, such as tenors
    comma_separated: bool
    note: str = ""  # what it had to decide

    def read(self, column: Column, what: str, units: Collection[str], large: bool) -> list[tuple[float, str | None]]:
        """Each cell's number, and the unit written with it. Only a `large` column has thousands separators."""
        numerals: list[Numeral] = []
        for k, found in enumerate(map(numeral, column.texts)):
            if found is None or found.unit not in (None, *units):
                raise column.refusal(what, k, f"Write the {what} as a number, or delete {column.line(k)}.")
            if self.decimal and self.decimal not in found.values:
                raise column.refusal(what, k, f"That is no number if the decimal mark is {quoted(self.decimal)}.")
            numerals.append(found)
        large_units = {"bp", "days", "money", *[None] * large}
        doubtful = [k for k, each in enumerate(numerals) if each.ambiguous and each.unit in large_units]
        marks = dict.fromkeys(doubtful, self._mark(column, numerals, doubtful[0])) if doubtful else {}
        return [
            (each.values[self.decimal or marks.get(k, each.own_mark)], each.unit) for k, each in enumerate(numerals)
        ]

    def _mark(self, column: Column, numerals: list[Numeral], k: int) -> str:
        """The decimal mark, from the first witness that has anything to say."""
        text, values, own = quoted(column.texts[k]), numerals[k].values, numerals[k].own_mark
        plain = [each.size for each in numerals if not each.ambiguous]
        doubtful = [each.size for each in numerals if each.ambiguous]
        witnesses = [
            {self.decimal} if self.decimal else set(),
            {each.own_mark for each in numerals if len(each.values) == 1},
            {each.own_mark for each in map(numeral, self.context) if each and len(each.values) == 1},
            {each.own_mark for each in map(numeral, self.small) if each and each.ambiguous},
            {_OTHER_MARK[own]} if plain and 30 * max(doubtful) < min(plain) else set(),  # 950 beside 1,214
            {own} if plain and 1000 * min(doubtful) > 30 * max(plain) else set(),  # 9 beside 3,125
            {"."} if self.comma_separated and own == "." else set(),
        ]
        marks = next(filter(None, witnesses), set())
        if len(marks) != 1:
            reason = (
                f"{text} in {column.cell(k)} is {values[_OTHER_MARK[own]]:.12g} with a thousands separator or "
                f"{values[own]:.12g} with a decimal mark, and the file's other numbers cannot tell which."
            )
            raise ChoiceNeeded(reason, "decimal", list(_OTHER_MARK))
        (mark,) = marks
        self.note = f"{text} was read as {values[mark]:.12g}."
        return mark
