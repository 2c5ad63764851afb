"""One colour and dash per observer, from Okabe and Ito's colour-blind-safe palette, and a few for everything else."""

from dataclasses import dataclass, replace
from typing import Any

# Lengths of ink and gap, in pixels.
DASHES: dict[str, tuple[float, ...]] = {
    "solid": (),
    "dashed": (6, 3),
    "dotted": (2, 2.5),
    "short": (4, 1.5),
    "long": (13, 3),
    "dash-dot": (8, 2.5, 2, 2.5),
    "dash-dot-dot": (8, 2, 2, 2, 2, 2),
}
INK = "#222222"  # stands for the page's text colour, which is light in a dark theme


@dataclass(frozen=True)
class Style:
    """How a layer is drawn. ``color`` is ``#rrggbb``, ``dash`` a key of ``DASHES`` and ``width`` in pixels."""

    color: str = INK
    dash: str = "solid"
    width: float = 1.8
    opacity: float = 1.0

    def __post_init__(self) -> None:
        if self.dash not in DASHES:
            raise ValueError(f"dash must be one of {', '.join(DASHES)}; got {self.dash!r}")

    def but(self, **changes: Any) -> "Style":
        """The same style with some fields changed, as in ``style.but(width=1, opacity=0.5)``."""
        return replace(self, **changes)

    @property
    def matplotlib(self) -> dict[str, Any]:
        """Keywords for matplotlib: ``axes.plot(x, y, **style.matplotlib)``."""
        pattern = tuple(length / self.width for length in DASHES[self.dash])
        return {
            "color": self.color,
            "linestyle": (0, pattern) if pattern else "-",
            "linewidth": 0.8 * self.width,
            "alpha": self.opacity,
        }


_OBSERVERS = {
    "Manager": ("Manager", Style("#127EC6", "solid")),  # lightened, to be read in a dark theme too
    "CInvestor": ("C-investor", Style("#E69F00", "long")),
    "DInvestor": ("D-investor", Style("#009E73", "dashed")),
    "Delayed": ("Delayed", Style("#CC79A7", "dash-dot")),
    "SignOnly": ("Sign only", Style("#D55E00", "dotted")),
    "Noisy": ("Noisy", Style("#56B4E9", "dash-dot-dot")),
    "Signal": ("Signal", Style("#8E63CE", "short")),
}
# For observers beyond the course's, in turn. The first is also that of an unknown observer on its own.
EXTRA_STYLES = (
    Style("#8E63CE", "short"),
    Style("#A67C52", "solid", width=2.4),
    Style("#7F9A1E", "dash-dot", width=2.2),
    Style("#1FA8B8", "long", width=2.2),
    Style("#E4508F", "dashed", width=2.2),
    Style("#778899", "dash-dot-dot", width=2.2),
)

PATH = Style(INK, width=1.4)
HIDDEN = Style("#8A8A8A", width=1.1, opacity=0.75)  # the truth behind the reveal switch
BARRIER = Style("#C8384F", width=1.8)
DEFAULT = Style("#C8384F", "dotted", width=1.4)
GUIDE = Style("#8A8A8A", "dotted", width=1.0)  # resets, report dates and other reference lines
COMPENSATOR = Style(INK, width=1.4)
HEAT_COLORS = ("#440154", "#3B528B", "#21918C", "#5EC962", "#FDE725")  # viridis


def _entry(observer: object) -> tuple[str, Style]:
    """A subclass of one of the course's observers looks like it, and any other observer goes by its class's name."""
    kind = observer if isinstance(observer, type) else type(observer)
    names = [observer] if isinstance(observer, str) else [parent.__name__ for parent in kind.__mro__]
    if known := next((name for name in names if name in _OBSERVERS), None):
        return _OBSERVERS[known]
    if hasattr(kind, "last_seen"):
        return kind.__name__, EXTRA_STYLES[0]
    raise ValueError(f"observer must be an observer, or one of {', '.join(_OBSERVERS)}; got {observer!r}")


def style_of(observer: object) -> Style:
    """The course's style for an observer, given as an instance, a class or a class's name.

    An observer keeps one colour and one dash pattern in every figure. `.matplotlib` gives them as keywords for `plot`.

    >>> style_of(ic.Manager()) == style_of("Manager")
    True
    """
    return _entry(observer)[1]


def name_of(observer: object) -> str:
    """An observer's name in legends, such as ``"D-investor"``."""
    return _entry(observer)[0]
