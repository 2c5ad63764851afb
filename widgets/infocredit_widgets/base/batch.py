"""Send all that a slider's move changes as one message.

ipywidgets sends one for each mark, axis and text. Each costs more than most curves take to compute, and the browser
paints half-changed figures in between. ``browser/batch.js`` is the other end.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import ipywidgets as ipw

#: Seconds. If the rest of a move takes longer, a second painting costs less than the wait.
SLOW = 0.025


class Batch:
    """Collects the updates of its ``parts``, once a page has said that it can take them."""

    def __init__(self) -> None:
        self.parts: list[ipw.Widget] = []
        #: By the id of each part, its changed traits. None while nothing is being collected.
        self.states: dict[str, dict[str, Any]] | None = None
        self._carrier: Any = None
        self._page_listens, self._count = False, 0
        self._stage_ends: list[float] = []  # in this move
        self._slow_stages = 0  # how many stages of the last move left a slow rest

    def page_arrived(self) -> None:
        """A page that has been reloaded may have missed a batch, so it is then told everything again."""
        self._page_listens = True
        for part in self.parts if self._count else ():
            part.send_state()

    @contextmanager
    def sent_through(self, carrier: Any) -> Iterator[None]:
        """Collect during the block, and then send all as the ``batch`` trait of the ``carrier``."""
        if not self._page_listens or self.states is not None:
            yield
            return
        self.states, self._carrier, self._stage_ends = {}, carrier, []
        try:
            yield
        finally:
            self._send()
            self.states, self._slow_stages = None, sum(time.monotonic() - end > SLOW for end in self._stage_ends)

    def end_stage(self) -> None:
        """If the rest of the last move was slow, send what is ready, so that the browser draws it meanwhile."""
        if self.states is not None:
            self._stage_ends.append(time.monotonic())
            if len(self._stage_ends) <= self._slow_stages:
                self._send()

    def _send(self) -> None:
        if states := self.states:
            self.states = {}
            self._count += 1  # or the browser could take two batches for equal, and drop the second
            self._carrier.batch = {"count": self._count, "states": states}

    def make(self, kind: Any, **traits: Any) -> Any:
        """A widget of that kind, whose updates are collected."""
        part = _collected(kind)(**traits)
        part._batch = self
        self.parts.append(part)
        return part


@cache
def _collected(kind: Any) -> Any:
    def send_state(part: Any, key: Any = None) -> None:
        if part._batch and part._batch.states is not None and part.comm:
            part._batch.states.setdefault(part.model_id, {}).update(part.get_state(key))
        else:
            kind.send_state(part, key)

    return type(kind.__name__, (kind,), {"send_state": send_state, "_batch": None})
