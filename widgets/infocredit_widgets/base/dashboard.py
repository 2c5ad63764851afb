"""The base of every widget: settings go in, and plots and a sentence come out."""

import logging
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import ipywidgets as ipw
import numpy as np
import pandas as pd
from traitlets import Unicode

from . import export, links
from .computed import State, same
from .drawing.page import Page, code_html, download_html, link_html
from .kit import Kit, set_class
from .plots import Plot
from .settings import Button, Setting, Slider

if TYPE_CHECKING:
    from matplotlib.figure import Figure

UNEXPECTED = "Unexpected error"

# Once it has freed a block this large, glibc keeps numpy's temporaries and stops paging them in anew at each move.
np.empty(4 * 2**20, dtype=np.uint8)


class Dashboard(ipw.VBox):
    """Controls, live plots and a sentence that reads them.

    A subclass declares ``title``, ``settings`` and ``presets``, and writes ``make_plots``, ``describe`` and
    ``setup_code``. These read a setting as ``self["name"]``, and raise ``ValueError`` at an impossible combination.

    Parameters
    ----------
    preset
        The name of a preset to open with.
    link_name
        The widget's prefix in links. By default it comes from the class and the widget's place on the page.
    **values
        Opening values of settings, by name.

    Attributes
    ----------
    controls, figures
        The ipywidgets controls and the bqplot figures, by name.
    plots, sentence
        What is on show, as plain arrays and as text.
    error
        The message on show, or "" when all is well. After an error the last good plots stay.
    notice
        A remark on show, such as what was wrong with a link.
    """

    title: ClassVar[str] = ""
    settings: ClassVar[Sequence[Setting]] = ()
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {}

    error = Unicode("")
    notice = Unicode("")
    sentence = Unicode("")

    def __init__(self, *, preset: str | None = None, link_name: str | None = None, **values: Any) -> None:
        self._kit, self._state = Kit(), State()
        super().__init__(layout=self._kit.layout, _dom_classes=["ic-widget"])
        self._settings = {setting.name: setting for setting in self.settings}
        self._link_name = link_name or links.next_prefix(type(self).__name__)
        self._wanted: dict[str, Any] = {}  # what the controls say; the state holds the last values that worked
        self._said: dict[str, Any] = {}  # the control that is being moved, which must not be pushed back
        self._syncing = False
        self.plots: dict[str, Plot] = {}
        self.controls: dict[str, Any] = {}
        try:
            self._build_page()
            self._opening = self._merge(self._start(preset), values)
            self._show(self._opening, fresh=True)
            self._follow_link()
            # Last of all: Voilà may draw a slider before its later values arrive, and it would send the stale one back.
            self.children = self._page.children
        except Exception:
            self.close()
            raise

    # What a subclass writes

    def make_plots(self) -> dict[str, Plot]:
        """The panels, by name and in order."""
        raise NotImplementedError

    def describe(self) -> str:
        """A sentence that reads the plots in words."""
        return ""

    def setup_code(self) -> list[str]:
        """Lines of Python that define what the layers' ``code`` uses, given ``np``, ``stats`` and infocredit."""
        return []

    def arrange(self, places: dict[str, list[ipw.Widget]], kit: Kit) -> None:
        """Add parts of your own, made by ``kit.make``, to ``places``: "main", "more", "bar" or "extra" (a row each)."""

    def after_draw(self) -> None:
        """Bring those parts up to date."""

    # What a user calls

    def __getitem__(self, name: str) -> Any:
        return self._state.read(name)

    @property
    def figures(self) -> dict[str, Any]:
        return {name: self._page.panels[name].figure for name in self.plots}

    def set(self, **values: Any) -> None:
        """Change several settings, and redraw once."""
        wanted = self._merge(self._wanted, values)
        steady = all(name in self._settings and self._settings[name].dragged for name in values)
        if any(name not in self._settings or self._settings[name].place != "bar" for name in values):
            wanted["preset shown"] = None
        self.attempt(lambda: self._show(wanted, fresh="model" in values, refit=not steady))

    def load_preset(self, name: str) -> None:
        """Set up one of ``presets``. What it does not mention goes back to its default."""
        wanted = self._start(name)
        self.attempt(lambda: self._show(wanted, fresh=True))

    def reset(self) -> None:
        """Go back to the state in which the widget was built."""
        self.attempt(lambda: self._show(self._opening, fresh=True))

    def attempt(self, action: Callable[[], object]) -> None:
        """Run an action and show its error, if any: raised in a callback, it would be seen nowhere."""
        try:
            action()
        except (ValueError, NotImplementedError) as error:
            self.error = str(error) or repr(error)
        except Exception as error:
            logging.getLogger(__name__).debug("%s failed", type(self).__name__, exc_info=True)
            self.error = f"{UNEXPECTED} ({type(error).__name__}): {error}"

    def to_frame(self) -> pd.DataFrame:
        """The plotted numbers, a row for each finite point. Rates and probabilities are decimals."""
        return export.to_frame(self.plots)

    def to_csv(self) -> str:
        """The text of the CSV download."""
        return export.to_csv(self.to_frame())

    def to_code(self) -> str:
        """Python that computes the plotted numbers, and leaves them in the dict ``plotted``."""
        return export.to_code(self.setup_code(), self.plots)

    def to_link(self) -> str:
        """The query that reopens this Voilà page with the present settings."""
        values = self._state.values
        texts = {name: setting.to_text(values[name]) for name, setting in self._settings.items() if setting.in_links}
        return links.write(self._link_name, ({"preset": values["preset"]} if values["preset"] else {}) | texts)

    def snapshot(self) -> "Figure":
        """A matplotlib figure of the same data."""
        from .drawing.snapshot import snapshot

        return snapshot(self.plots, {name: self._page.panels[name].frames for name in self.plots})

    def close(self) -> None:
        """Free the widget and all its parts."""
        super().close()
        if hasattr(self, "_kit"):
            self._kit.close()
            self._state.forget()

    # From settings to plots

    def _defaults(self) -> dict[str, Any]:
        return {name: setting.initial() for name, setting in self._settings.items()}

    def _start(self, preset: str | None) -> dict[str, Any]:
        if preset is not None and preset not in self.presets:
            raise ValueError(f"preset must be one of {list(self.presets)}; got {preset!r:.60}")
        wanted = self._merge(self._defaults(), self.presets[preset] if preset else {})
        return wanted | {"preset": preset, "preset shown": preset}

    def _merge(self, wanted: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
        merged = dict(wanted)
        for name, value in changes.items():
            if name not in self._settings or isinstance(self._settings[name], Button):
                known = ", ".join(key for key, setting in self._settings.items() if not isinstance(setting, Button))
                raise TypeError(f"{type(self).__name__} has no setting {name!r}; its settings are {known}")
            merged[name] = self._settings[name].check(value)
        for name, setting in self._settings.items():
            if isinstance(setting, Slider) and isinstance(setting.high, str):
                merged[name] = min(merged[name], merged[setting.high])
        return merged

    def _derive(self, before: Mapping[str, Any]) -> None:
        """Add to the state what follows from the settings, given the last good state."""

    def _show(self, wanted: Mapping[str, Any], fresh: bool, refit: bool = True) -> None:
        self._want(wanted, fresh)
        before, self._state.values = self._state.values, dict(wanted)
        try:
            self._derive(before)
            plots = self.make_plots()
            self._page.draw(plots, refit)
            sentence = self.describe()  # while the browser is busy with the curves
        except Exception:
            self._state.values = before
            self._page.draw(self.plots, refit=False)
            raise
        self._page.say(sentence)
        self.plots, self.sentence, self.error, self.notice = plots, sentence, "", ""
        for name, control in self.controls.items():
            if name in self._settings and (when := self._settings[name].when):
                set_class(control, "ic-hidden", not when(self))
        self.after_draw()
        self._fill_tray()

    def _want(self, wanted: Mapping[str, Any], fresh: bool) -> None:
        """Put the controls in these positions."""
        before, self._wanted, self._syncing = self._wanted, dict(wanted), True
        try:
            for name, setting in self._settings.items():
                if name in self.controls:
                    moved = fresh or not same(wanted[name], before[name])
                    setting.show(
                        self.controls[name], wanted, fresh, moved and not same(wanted[name], self._said.get(name))
                    )
            self._page.preset.index = [None, *self.presets].index(wanted["preset shown"])
        finally:
            self._syncing = False

    # The page and its events

    def _build_page(self) -> None:
        places: dict[str, list[ipw.Widget]] = {"main": [], "more": [], "bar": [], "extra": []}
        for name, setting in self._settings.items():
            if (control := setting.make(self._kit)) is not None:
                self.controls[name] = control
                places[setting.place].append(control)
                if isinstance(setting, Button):
                    control.on_click(lambda _, name=name: self.attempt(getattr(self, name)))
                else:
                    control.observe(partial(self._control_moved, name), "value")
        self.arrange(places, self._kit)
        trays = ["code", "csv", *(["link"] if links.in_voila() else [])]
        page = self._page = Page(self._kit, self.title, places, self.presets, trays, self.attempt)
        page.preset.observe(self._preset_chosen, "value")
        page.reset.on_click(lambda _: self.reset())
        for button in page.trays.values():
            button.observe(self._tray_toggled, "value")
        self.controls |= ({"preset": page.preset} if self.presets else {}) | {"reset": page.reset}
        self.observe(lambda _: page.show_message(self.error, self.notice), ["error", "notice"])

    def _control_moved(self, name: str, change: dict[str, Any]) -> None:
        if self._syncing:
            return
        value = self._settings[name].from_control(change["owner"], self._wanted[name])
        if not same(value, self._wanted[name]):
            self._said = {name: value}
            self.attempt(lambda: self.set(**self._said))
            self._said = {}

    def _preset_chosen(self, change: dict[str, Any]) -> None:
        if not self._syncing and change["new"] is not None:
            self.attempt(lambda: self.load_preset(change["new"]))

    def _tray_toggled(self, change: dict[str, Any]) -> None:
        if change["new"]:
            for button in self._page.trays.values():
                button.value = button is change["owner"]
        self.attempt(self._fill_tray)

    def _fill_tray(self) -> None:
        contents = {
            "code": lambda: code_html(self.to_code()),
            "csv": lambda: download_html(f"{links.slug(type(self).__name__)}.csv", self.to_csv()),
            "link": lambda: link_html(self.to_link()),
        }
        self._page.tray.value = "".join(contents[name]() for name, button in self._page.trays.items() if button.value)

    def _follow_link(self) -> None:
        faults = []
        try:
            texts = links.read(self._link_name)
            if not texts:
                return
            if "preset" in texts:
                self._want(self._start(texts.pop("preset")), fresh=True)
            for name in texts.keys() - {name for name, setting in self._settings.items() if setting.in_links}:
                faults.append(f"there is no setting {name!r:.40}")
            for name, setting in sorted(self._settings.items(), key=lambda item: _is_capped(item[1])):
                if name in texts and setting.in_links:
                    try:
                        value = setting.from_text(texts[name], self.controls.get(name))
                        self._want(self._merge(self._wanted, {name: value}), fresh=False)
                    except ValueError as fault:
                        faults.append(str(fault))
            self._show(self._wanted | {"preset shown": None}, fresh=False)
        except Exception as fault:  # whatever a link holds, the lesson must open
            self._show(self._opening, fresh=True)
            self.notice = f"The link could not be used, so the defaults are shown: {fault}"
        else:
            if faults:
                self.notice = f"Defaults replace part of the link: {'; '.join(faults[:5])}."


def _is_capped(setting: Setting) -> bool:
    return isinstance(setting, Slider) and isinstance(setting.high, str)
