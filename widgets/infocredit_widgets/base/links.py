"""Links that reopen a Voilà page with one widget's settings: ``?compare.v=1&compare.lag=0.5``.

The prefix tells a page's widgets apart, and ``v`` is the version of this format. Values are parsed by their
settings and never evaluated.
"""

import os
import re
from collections import Counter
from collections.abc import Mapping
from urllib.parse import parse_qsl, urlencode

VERSION = "1"
LONGEST_QUERY = 20_000
_built: Counter[str] = Counter()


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
