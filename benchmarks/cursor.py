"""Moving the time cursor must compute no timeline."""

from collections.abc import Iterator
from unittest import mock

import infocredit_widgets
import numpy as np
from infocredit_widgets.base import TimelineWidget

from infocredit.timeline import Timeline

from .report import Row


def rows() -> Iterator[Row]:
    exported = [getattr(infocredit_widgets, name) for name in infocredit_widgets.__all__]
    widgets = [kind() for kind in exported if isinstance(kind, type) and issubclass(kind, TimelineWidget)]
    with mock.patch.object(Timeline, "__init__", autospec=True, side_effect=Timeline.__init__) as made:
        for widget in widgets:
            cursor = widget.controls["t"]
            for date in np.linspace(cursor.min, cursor.max, 20):
                cursor.value = date
            assert widget.error == ""
    work = f"20 cursor moves in each of {len(widgets)} widgets"
    yield Row(work, f"{made.call_count} timelines", "", "", "none", made.call_count == 0)
