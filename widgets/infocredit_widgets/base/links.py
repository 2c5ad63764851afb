"""Links that reopen a Voilà page with one widget's settings: ``?compare.v=1&compare.lag=0.5``.

The prefix tells a page's widgets apart, and ``v`` is the version of this format. Values are parsed by their
settings and never evaluated.
"""

import os
import re
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

from .computed import same
from .controls import Controls
from .settings import Setting, Slider

VERSION = "1"
STEP, LABORATORY = "_step", "_lab"  # keys that stand for no setting
LONGEST_QUERY = 20_000
_built: Counter[str] = Counter()

Merge = Callable[[Mapping[str, Any], Mapping[str, Any]], dict[str, Any]]


def in_voila() -> bool:
    return "VOILA_KERNEL_ID" in os.environ or os.environ.get("SERVER_SOFTWARE", "").startswith("voila")


def slug(class_name: str) -> str:
    """``MovingBarrierWidget`` gives ``moving-barrier``."""
    return re.sub(r"(?<!^)(?=[A-Z])", "-", class_name.removesuffix("Widget") or class_name).lower()


def next_prefix(class_name: str) -> str:
    """``compare``, then ``compare-2``: Voilà runs a lesson from the top, so each widget always gets the same one."""
    name = slug(class_name)
    _built[name] += 1
    return name if _built[name] == 1 else f"{name}-{_built[name]}"


def _page_query() -> dict[str, str]:
    if os.environ.get("VOILA_PREHEAT") == "True":  # the kernel started before the request came
        from voila.utils import wait_for_request

        wait_for_request()
    return dict(parse_qsl(os.environ.get("QUERY_STRING", "")[:LONGEST_QUERY], keep_blank_values=True))


def names_widget(prefix: str) -> bool:
    """Whether the page's address says anything about one widget."""
    return any(key.startswith(f"{prefix}.") for key in _page_query())


def read(prefix: str) -> dict[str, str]:
    """The texts that the page's address holds for one widget."""
    texts = {key.partition(".")[2]: text for key, text in _page_query().items() if key.startswith(f"{prefix}.")}
    version = texts.pop("v", VERSION)
    if version != VERSION:
        raise ValueError(f"its version must be {VERSION}; got {version!r:.40}")
    return texts


def write(prefix: str, texts: Mapping[str, str]) -> str:
    """A relative link. Of the page's own query only the theme is carried over: the rest may hold a login token."""
    theme = {"theme": "dark"} if _page_query().get("theme") == "dark" else {}
    return "?" + urlencode(theme | {f"{prefix}.{name}": text for name, text in {"v": VERSION, **texts}.items()})


def step_index(text: str, count: int) -> int:
    if text not in [str(number) for number in range(1, count + 1)]:
        raise ValueError(f"its step must be from 1 to {count}; got {text!r:.40}")
    return int(text) - 1


def _in_order(settings: Mapping[str, Setting]) -> list[Setting]:
    """Those that links hold. A slider comes after the setting that caps it."""
    linked = [setting for setting in settings.values() if setting.in_links]
    return sorted(linked, key=lambda setting: isinstance(setting, Slider) and isinstance(setting.high, str))


def differences(
    settings: Mapping[str, Setting], start: Mapping[str, Any], values: Mapping[str, Any], merge: Merge
) -> dict[str, str]:
    """The fewest texts from which ``apply`` gets from ``start`` to ``values``, given that one may move another."""
    changes: dict[str, Any] = {}
    while True:
        reached = merge(start, changes)
        missed = [s.name for s in _in_order(settings) if not same(reached[s.name], values[s.name])]
        if not (missed := [name for name in missed if name not in changes]):
            return {name: settings[name].to_text(value) for name, value in changes.items()}
        changes[missed[0]] = values[missed[0]]


def apply(texts: Mapping[str, str], settings: Mapping[str, Setting], controls: Controls, merge: Merge) -> list[str]:
    """Move the controls as a link's texts say, and return what was wrong with the texts."""
    linked, start = _in_order(settings), controls.positions
    faults = [f"there is no setting {name!r:.40}" for name in texts.keys() - {setting.name for setting in linked}]
    changes: dict[str, Any] = {}
    for setting in (setting for setting in linked if setting.name in texts):
        try:
            value = setting.from_text(texts[setting.name], controls[setting.name] if setting.has_control else None)
            # Merged as one, or a later value could move a menu that the link has set.
            controls.move_to(merge(start, changes | {setting.name: value}), fresh=False)
            changes[setting.name] = value
        except ValueError as fault:
            faults.append(str(fault))
    return faults
