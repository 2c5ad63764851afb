"""What the reader does to the plots themselves, as ``script.js`` reports it through a hidden text box."""

import json
from collections.abc import Callable
from typing import Any

import ipywidgets as ipw

from ..kit import Kit


class Inbox:
    """Calls a handler, by its name, whenever that entry of the script's JSON object has changed."""

    def __init__(self, kit: Kit, handlers: dict[str, Callable[[Any], None]], lock: Any) -> None:
        self._handlers, self._lock = handlers, lock
        self._seen: dict[str, Any] = {}
        self.box = kit.make(ipw.Text, continuous_update=True, _dom_classes=["ic-inbox"])
        self.box.observe(self._arrived, "value")

    def _arrived(self, change: dict[str, Any]) -> None:
        with self._lock:
            before, self._seen = self._seen, json.loads(change["new"])
            for name, handle in self._handlers.items():
                if name in self._seen and self._seen[name] != before.get(name):
                    handle(self._seen[name])
