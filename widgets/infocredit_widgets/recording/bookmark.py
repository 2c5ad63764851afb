"""A way back to where a widget was."""

from collections.abc import Sequence
from typing import Any

from .dials import Dial


class Bookmark:
    """Axes hold still under a slider, so a frame depends on the way to it. A bookmark holds the axes too."""

    def __init__(self, widget: Any, dials: Sequence[Dial] = ()) -> None:
        self._widget, self._controller = widget, widget._controller
        self._drawn, self._wanted = widget._store.state, widget.controls.state
        self._limits = {panel: panel.limits for panel in self._controller.display.panels.values()}
        self._positions = {dial: dial.position for dial in dials}
        self._failed = bool(widget.error)

    def restore(self) -> None:
        """Go back, but leave the plots for the next move to draw."""
        self._widget.controls.move_to(self._wanted, fresh=False)
        for dial, position in self._positions.items():
            if dial.position != position:  # it stands for no setting
                dial.move(position)
                self._widget.controls.move_to(self._wanted, fresh=False)
        self._widget._store.state = self._drawn
        for panel in self._controller.display.panels.values():
            panel.limits = self._limits.get(panel, {})

    def redraw(self) -> None:
        self.restore()
        self._controller.show(self._drawn, refit=False, selection=self._drawn.selection)
        if self._failed:
            self._widget.attempt(lambda: self._controller.show(self._wanted))
