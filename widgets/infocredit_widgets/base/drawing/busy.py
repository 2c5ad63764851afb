"""A sign that a widget is working, shown only when the work is slow enough to be noticed."""

import threading
import time

import ipywidgets as ipw

DELAY = 0.4  # seconds


class BusySign:
    """Gives ``box`` the class ``ic-busy`` while a slow ``with`` block runs. A quick one sends the browser nothing.

    One thread watches all the moves of a drag, since to start one takes a notable share of a quick move's time.
    """

    def __init__(self, box: ipw.DOMWidget) -> None:
        self._box, self._lock = box, threading.Lock()
        self._due: float | None = None
        self._watched = False

    def __enter__(self) -> None:
        with self._lock:
            self._due = time.monotonic() + DELAY
            if not self._watched:
                threading.Thread(target=self._watch, daemon=True).start()
                self._watched = True

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._due = None
            self._box.remove_class("ic-busy")

    def _watch(self) -> None:
        while True:
            with self._lock:
                if self._due is None or (wait := self._due - time.monotonic()) <= 0:
                    self._watched = False
                    if self._due is not None:
                        self._box.add_class("ic-busy")
                    return
            time.sleep(wait)
