"""What the author of a widget writes, and what her methods may ask. `settings.py` and `plots.py` have the parts."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, ClassVar

import ipywidgets as ipw
from traitlets import Unicode

from .computed import Store
from .controls import Controls
from .factory import WidgetFactory
from .plots import Plot
from .selection import LABORATORY, Selection
from .settings import Setting
from .transitions import Constraint, ModelBinding


class WidgetDefinition(ipw.VBox):
    """Settings go in, and plots and a sentence come out. Subclass ``Dashboard``, which makes this run.

    A subclass declares its ``settings`` and writes ``panel_makers``. All else is optional. Its methods read a setting
    as ``self["name"]``, and raise ``ValueError`` at an impossible combination. From outside, ``set`` changes settings.

    Examples
    --------
    >>> from infocredit_widgets.base import Axis, Dashboard, Line, Plot, Slider
    >>> class Ramp(Dashboard):
    ...     settings = [Slider("slope", "Slope", 0.0, 5.0, 0.5, 1.0)]
    ...
    ...     def panel_makers(self):
    ...         return {"ramp": lambda: Plot("A ramp", Axis("x"), Axis("y"), [Line("y", [0, 1], [0, self["slope"]])])}
    ...
    ...     def describe(self):
    ...         return f"It rises to {self['slope']:g}."
    >>> widget = Ramp()
    >>> widget.set(slope=2)
    >>> widget.sentence
    'It rises to 2.'
    >>> widget.close()
    """

    # What a subclass declares

    title: ClassVar[str] = ""
    settings: ClassVar[Sequence[Setting]] = ()
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    #: True if it remembers what the reader did, as a game does. The static copy then sends her to the live course.
    needs_kernel: ClassVar[bool] = False
    #: Where one setting moves another. They apply in order to each change, from a control, preset, step or link.
    _constraints: ClassVar[Sequence[Constraint]] = ()
    #: What the reader sees in place of a curve's, an axis's or a preset's name. Code, links and tables keep the name.
    _labels: ClassVar[Mapping[str, str]] = {}
    #: The package's refusals name its arguments. By a phrase from one, what the reader is told in its place.
    _reasons: ClassVar[Mapping[str, str]] = {}

    # What a subclass writes

    def panel_makers(self) -> dict[str, Callable[[], Plot]]:
        """For each panel's name, in order, the method that makes it. Only those on show are called."""
        raise NotImplementedError

    def laboratory_panels(self) -> Sequence[str]:
        """The panels of the full laboratory. A small figure may show others too."""
        return list(self.panel_makers())

    def make_plots(self) -> dict[str, Plot]:
        """All the laboratory's panels. A subclass may write this in place of ``panel_makers``, at the cost of all."""
        makers = self.panel_makers()
        return {name: makers[name]() for name in self.laboratory_panels()}

    def describe(self) -> str:
        """A sentence that reads the plots in words. Ask ``shows_panel`` and ``shows_curve`` what is on show."""
        return ""

    def setup_code(self) -> list[str]:
        """Lines of Python that define what the layers' ``code`` uses, given ``np``, ``stats`` and infocredit."""
        return []

    def hides_future(self) -> bool:
        """Whether plots are cut at their cursor. By default they are while a ``reveal`` setting is off."""
        return "reveal" in self._settings and not self["reveal"]

    def arrange(self, places: dict[str, list[ipw.Widget]], kit: WidgetFactory) -> None:
        """Add parts of your own, made by ``kit.make``, to ``places``: "main", "more", "bar" or "extra" (a row each).

        A small figure can show those that you also put in ``self.controls``.
        """

    def after_draw(self) -> None:
        """Bring those parts up to date."""

    def _extra_controls(self, factory: WidgetFactory) -> dict[str, Callable[[], ipw.Widget]]:
        """How to make each control of the bar that stands for no setting. Unlike ``arrange``, it builds none early."""
        return {}

    def _moves_with(self, name: str, value: Any) -> dict[str, Any]:
        """What else changes when the reader moves a control. Unlike a constraint, it leaves links and code alone."""
        return {}

    def _needs_belongings(self) -> Collection[str]:
        """The settings whose values mean nothing without the reader's file, and so stay out of a link."""
        return ()

    # What those methods may ask

    def __getitem__(self, name: str) -> Any:
        """A setting's value."""
        return self._store.setting(name)

    @property
    def in_laboratory(self) -> bool:
        """Whether the full laboratory is on show."""
        return self._selection is LABORATORY

    def shows_panel(self, *names: str) -> bool:
        """Whether any of these panels is on show."""
        return self._selection.panels is None or self._chose_panel(*names)

    def shows_curve(self, name: str) -> bool:
        """Whether the figure keeps the curves of this name. ``hide`` may give the name, or its label."""
        hidden = self._selection.hide
        return name not in hidden and self._labels.get(name) not in hidden

    def _chose_panel(self, *names: str) -> bool:
        """Whether a small figure asked for any of these panels by name."""
        return any(name in (self._selection.panels or ()) for name in names)

    @property
    def _selection(self) -> Selection:
        return self._store.selection()

    # What the base keeps up to date

    #: The ipywidgets control of each setting, by its name.
    controls: Controls
    #: What ``describe`` said of the panels on show.
    sentence = Unicode("")
    #: Why the last change could not be drawn, or else a remark to the reader. Both are empty as a rule.
    error = Unicode("")
    notice = Unicode("")

    _settings: dict[str, Setting]
    _store: Store
    _models: ModelBinding | None = None


def overrides(widget: WidgetDefinition, method: str) -> bool:
    """Whether the widget's class has written this method."""
    return getattr(type(widget), method) is not getattr(WidgetDefinition, method)
