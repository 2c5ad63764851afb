"""An observer as it appears in a plot."""

import re
from dataclasses import dataclass
from typing import Any

from ..styles import Style, name_of, style_of


@dataclass(init=False)
class Watcher:
    """An observer with its name in legends and its style, by default the course's.

    It watches the widget's model and scenario, unless it is given a ``model`` of its own.
    """

    observer: Any
    name: str
    style: Style
    model: Any

    def __init__(self, observer: Any, name: str = "", style: Style | None = None, model: Any = None) -> None:
        self.observer, self.model = observer, model
        self.name, self.style = name or name_of(observer), style or style_of(observer)

    @property
    def variable(self) -> str:
        """The name of its timeline in "show as code"."""
        words = re.sub(r"[^a-z0-9]+", "_", self.name.lower()).strip("_")
        return f"{words}_timeline" if words[:1].isalpha() else f"timeline_{words}"

    @property
    def model_code(self) -> str:
        return "model" if self.model is None else repr(self.model)

    @property
    def subject(self) -> str:
        """How a sentence refers to it."""
        kind = name_of(self.observer)
        phrases = {"Manager": "manager", "Delayed": "delayed investor", "Sign only": "sign-only market"}
        phrase = (phrases | {"Noisy": "reader of noisy reports"}).get(kind, kind)
        return f"the {phrase}" if self.name == kind else f"the {phrase} ({self.name})"
