"""A cell of a table, and what its text can mean: a number, a unit, a tenor."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

# How many of each unit make one: a whole for spreads and rates, a year for tenors.
PER_ONE = {"bp": 10_000, "%": 100, "decimal": 1}
PER_YEAR = {"years": 1, "months": 12, "weeks": 52, "days": 365}

_SPELLINGS = {
    "bp": "bp bps bp. bips basispoint basispoints basispunkte pb pbs ‱",
    "%": "% pct percent percentage prozent",
    "decimal": "decimal decimals fraction",
    "years": "y yr yrs year years j jahr jahre a an ans anno anni año años",
    "months": "m mo mos mth mths month months monat monate mois mese mesi mes meses",
    "weeks": "w wk wks week weeks",
    "days": "d day days",
}
UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}

_NUMERAL = re.compile(r"([+-]?) ?([.,]?[0-9](?:[0-9.,' ]*[0-9])?)(e[+-]?[0-9]{1,2})?(?:-(?=[a-z]))?([^0-9]*)")
_WRITTEN_WITH = {
    ".": re.compile(r"([0-9]*|[1-9][0-9]{0,2}([,' ][0-9]{3})+)(\.[0-9]+)?"),
    ",": re.compile(r"([0-9]*|[1-9][0-9]{0,2}([.' ][0-9]{3})+)(,[0-9]+)?"),
}
_LOOKALIKES = str.maketrans("−–‒’`", "---''")


class ChoiceNeeded(ValueError):
    """The file can be read in several ways, and `argument` of `read_quotes` must pick one of `options`."""

    def __init__(self, reason: str, argument: str, options: Sequence[str]) -> None:
        super().__init__(reason, argument, options)
        self.reason, self.argument, self.options = reason, argument, tuple(options)

    def __str__(self) -> str:
        return f"{self.reason} Set {self.argument} to {listed(self.options, 'or')}."


@dataclass(frozen=True)
class Numeral:
    """A written number: its value under each decimal mark that it allows, and the unit written after it."""

    values: dict[str, Decimal]
    unit: str | None

    @property
    def ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1


@dataclass(frozen=True)
class Cell:
    """What stands at one place in a file. A workbook's number comes as `stored`, and needs no parsing."""

    row: int
    column: int
    text: str = ""
    stored: Numeral | None = None

    @property
    def place(self) -> str:
        return f"row {self.row}, column {column_letters(self.column)}"

    @cached_property
    def numeral(self) -> Numeral | None:
        return self.stored or parse_numeral(self.text)

    @property
    def is_tenor(self) -> bool:
        return self.numeral is not None and self.numeral.unit not in PER_ONE

    @cached_property
    def words(self) -> list[str]:
        """The words of a heading, in lower case: "ParSpread (bp)" has par, spread and bp."""
        text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", self.text[:200])).lower()
        text = re.sub(r"(spread|rate)(bp|pct)", r"\1 \2", text)
        text = re.sub(r"basis[ _-]points?|\bb\.p\.", "bp", text).replace("per cent", "%")
        text = re.sub(r"(\bper|/) ?(year|yr|annum)\b|\bp\.a\.|[0-9] ?%", "", text)  # none of these is a unit
        return re.findall(r"[^\W\d_]+|[%‱]", text)

    def unit_among(self, units: dict[str, int]) -> str | None:
        """The unit that a heading states, if any. A lone letter counts only in brackets, as in "tenor (m)"."""
        stated = (
            word for word in self.words if len(word) > 1 or not word.isalpha() or f"({word})" in self.text.lower()
        )
        return next((UNITS[word] for word in stated if UNITS.get(word) in units), None)


def parse_numeral(text: str) -> Numeral | None:
    if len(text) > 40:
        return None
    text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).lower().lstrip("'")
    text = re.sub(r'^="(.*)"$', r"\1", text)  # how exports stop a spreadsheet from converting a cell
    text = re.sub(r"^\(([0-9].*)\)(%?)$", r"-\1\2", text)  # an accountant's minus
    text = re.sub(r"^([0-9].*)-$", r"-\1", text)
    match = _NUMERAL.fullmatch(text)
    if not match:
        return None
    sign, digits, exponent, suffix = match.groups("")
    suffix = suffix.replace(" ", "").removesuffix(".")
    if suffix and suffix not in UNITS:
        return None
    values = {
        mark: Decimal(sign + re.sub(f"[^0-9{mark}]", "", digits).replace(mark, ".") + exponent)
        for mark, pattern in _WRITTEN_WITH.items()
        if pattern.fullmatch(digits) and not (exponent and re.search(f"[^0-9{mark}]", digits))
    }
    return Numeral(values, UNITS.get(suffix)) if values else None


def column_letters(column: int) -> str:
    """A spreadsheet's name for a column counted from 0."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def printable(text: str, limit: int = 60) -> str:
    """A file's text, short enough for a message and without the control characters that would drive a terminal."""
    shown = "".join(character if character.isprintable() else " " for character in text[:limit])
    return shown + "…" * (len(text) > limit)


def quoted(text: str) -> str:
    return f'"{printable(text)}"'


def listed(texts: Sequence[str], conjunction: str = "and", limit: int = 8) -> str:
    items = [quoted(text) for text in texts[:limit]] + [f"{len(texts) - limit} more"] * (len(texts) > limit)
    return f" {conjunction} ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
