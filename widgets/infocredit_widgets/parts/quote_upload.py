"""The part of `FitWidget` that takes a file, asks what the file leaves open, and shows how it was read."""

import io
from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import ipywidgets as ipw

from infocredit.market import Quotes, read_quotes
from infocredit.market.reading.cells import printable, quoted
from infocredit.market.reading.choices import ChoiceNeeded

from ..base.kit import Kit, set_class

_QUESTIONS = {"curve": "Curve to read", "unit": "Unit of the spreads", "decimal": "Decimal mark"}
_ANSWERS = {"decimal": {".": "Point (6,405 is 6405)", ",": "Comma (6.405 is 6405)"}}


class QuoteUpload:
    """An upload button, a menu for each open question, and the account of the quotes on show.

    ``deliver(quotes)`` is called whenever the file has been read, and ``attempt(action)`` shows an action's error.
    """

    def __init__(self, kit: Kit, deliver: Callable[[Quotes], None], attempt: Callable[[Any], None]) -> None:
        self._deliver, self._attempt = deliver, attempt
        self._name, self._content = "", b""
        self._answers: dict[str, str] = {}
        self.button = kit.make(
            ipw.FileUpload,
            description="Upload your quotes (up to 1 MB)",
            accept=".csv,.tsv,.txt,.xlsx",
            tooltip="CSV, TSV or xlsx, with columns for tenor, spread and, if you like, rate",
        )
        self.button.observe(self._file_arrived, "value")
        self.menus = {name: kit.make(ipw.Dropdown, description=label) for name, label in _QUESTIONS.items()}
        for name, menu in self.menus.items():
            menu.observe(partial(self._answered, name), "value")
        self.account = kit.html("ic-account")
        self.forget()

    def forget(self) -> None:
        """Drop the file and its questions."""
        self._name, self._content, self._answers = "", b"", {}
        for menu in self.menus.values():
            menu.options = ()
            set_class(menu, "ic-hidden", True)

    def show(self, quotes: Quotes, unfolded: bool) -> None:
        """Say where the quotes come from, and list them. All that a file brings is escaped."""
        rows = {
            "Tenor (years)": quotes.tenors,
            "Spread (bp)": quotes.spreads * 1e4,
            "Zero rate (%)": quotes.rates * 100,
        }
        table = "".join(
            f"<tr><th>{label}</th>{''.join(f'<td>{number:.6g}</td>' for number in numbers)}</tr>"
            for label, numbers in rows.items()
        )
        source = f": {escape(quotes.source)}" if quotes.source else ""
        self.account.value = (
            f'<details class="tex2jax_ignore mathjax_ignore"{" open" * unfolded}><summary>'
            f"<b>{escape(quotes.name or 'Your quotes')}</b>{source}</summary>"
            f'<div tabindex="0"><table>{table}</table></div></details>'
        )

    def _file_arrived(self, change: dict[str, Any]) -> None:
        if change["new"]:
            self.forget()
            self._name, self._content = change["new"][0]["name"], bytes(change["new"][0]["content"])
            self.button.value = ()  # or the same file, sent again after a reset, would count as no change
            self._attempt(self._read)

    def _answered(self, question: str, change: dict[str, Any]) -> None:
        if change["new"] is not None:
            self._answers[question] = change["new"]
            self._attempt(self._read)

    def _read(self) -> None:
        file = io.BytesIO(self._content)
        file.name = self._name
        try:
            quotes = read_quotes(file, **self._answers)
        except ChoiceNeeded as choice:
            menu, labels = self.menus[choice.argument], _ANSWERS.get(choice.argument, {})
            menu.options = [("Choose…", None), *((labels.get(text, printable(text)), text) for text in choice.options)]
            menu.index = 0
            set_class(menu, "ic-hidden", False)
            raise ValueError(f"{quoted(self._name)}: {choice.reason} Choose under “{menu.description}”.") from None
        except ValueError as error:
            raise ValueError(f"{quoted(self._name)} was not read. {error}") from None
        self._deliver(quotes)
