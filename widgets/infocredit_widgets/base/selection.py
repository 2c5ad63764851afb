"""What a small figure shows of its widget, and the guided steps that lead a reader through it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from .plots import Plot

Names = tuple[str, ...]


@dataclass(frozen=True)
class Selection:
    """The panels and controls on show, the curves left out and who writes the sentence. None is the widget's own."""

    panels: Names | None = None
    controls: Names | None = None
    hide: Names = ()
    describe: Callable[[Any], str] | None = None

    def but(self, **choices: Any) -> "Selection":
        """The same, with those of the choices that are not None."""
        given = {name: value for name, value in choices.items() if value is not None}
        if not callable(given.get("describe", str)):
            raise TypeError(f"describe must be a function of the widget; got {given['describe']!r:.60}")
        checked: dict[str, Any] = {
            name: value if name == "describe" else _names(name, value) for name, value in given.items()
        }
        if checked.get("panels") == ():
            raise ValueError("panels must name at least one panel")
        return replace(self, **checked)

    def without_hidden(self, plot: Plot) -> Plot:
        layers = [layer for layer in plot.layers if layer.name not in self.hide]
        if len(layers) == len(plot.layers):
            return plot
        return replace(plot, layers=layers, right=plot.right if any(layer.right for layer in layers) else None)


LABORATORY = Selection()
FOLDED = Selection(panels=(), controls=())
CHOICES = ("panels", "controls", "hide", "describe")


def _names(argument: str, names: Any) -> Names:
    listed: list[Any] = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [None]
    if not all(isinstance(name, str) for name in listed):
        raise TypeError(f"{argument} must be a list of names; got {names!r:.60}")
    return tuple(dict.fromkeys(listed))


class Step:
    """One guided step of a figure: a sentence or two, and the state that they speak of.

    Its state is the figure's opening state with these settings, whatever the reader did before.

    Parameters
    ----------
    text
        Plain text, which may hold ``$maths$``.
    **settings
        Values of the widget's settings, or ``model``. ``preset`` starts from that preset in place of the opening
        state. ``panels``, ``controls``, ``hide`` and ``describe`` replace the figure's own for this step.

    Examples
    --------
    >>> from infocredit_widgets import ManagerWidget, Step
    >>> steps = [Step("The first day.", t=0), Step("A near miss.", t=0.82)]
    >>> figure = ManagerWidget(panels=["path"], controls=["t"], steps=steps)
    >>> [(step.text, figure["t"]) for step in figure.walk()]
    [('The first day.', 0.0), ('A near miss.', 0.82)]
    >>> figure.close()
    """

    def __init__(self, text: str, /, **settings: Any) -> None:
        if not isinstance(text, str) or not text.strip():
            raise TypeError(f"text must be a sentence or two; got {text!r:.60}")
        self.text, self.settings = text, settings

    def __repr__(self) -> str:
        return f"Step({', '.join([repr(self.text), *(f'{name}={value!r}' for name, value in self.settings.items())])})"


def checked_steps(steps: Any) -> tuple[Step, ...]:
    listed: tuple[Any, ...] = () if steps is None else tuple(steps) if isinstance(steps, Iterable) else (None,)
    if not all(isinstance(step, Step) for step in listed):
        raise TypeError(f"steps must be a list of Step; got {steps!r:.60}")
    return listed


def opening_selection(guided: bool, folded: bool, choices: dict[str, Any]) -> Selection:
    """Any choice, or any step, makes a small figure."""
    small = guided or any(choice is not None for choice in choices.values())
    if small and folded:
        raise ValueError("folded is for the full laboratory, and cannot go with panels, controls or steps")
    return LABORATORY.but(**choices) if small else FOLDED if folded else LABORATORY
