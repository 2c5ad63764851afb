"""A progress bar for work that turns out to be slow."""

import time
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TypeVar

Step = TypeVar("Step")

#: Seconds of work after which a bar appears.
PATIENCE = 1.5


def with_progress(steps: Iterable[Step], total: int, label: str) -> Iterator[Step]:
    """The `total` steps, with a bar in a notebook or terminal once they have taken a while."""
    remaining, started = iter(steps), time.monotonic()
    for done, step in enumerate(remaining):
        if time.monotonic() - started >= PATIENCE:
            from tqdm.auto import tqdm  # only slow work pays for the import

            # With disable=None, no bar is written to a file or a pipe.
            yield from tqdm(chain([step], remaining), label, total, initial=done, leave=False, disable=None)
            return
        yield step
