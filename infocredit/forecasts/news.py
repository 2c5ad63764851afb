"""From what an observer says of its news to the `Past` that redraws a path with the same news."""

from typing import cast

from infocredit.forecasts.noisy_reports import published
from infocredit.observers import News, Noisy, Observer, reports_read
from infocredit.redrawing.labels import Labels
from infocredit.redrawing.particles import told_by
from infocredit.redrawing.pasts import Motion, Past, Reports, Signs, Watched
from infocredit.scenario import Scenario
from infocredit.signals import Signal


def past_of(observer: Observer, motion: Motion, scenario: Scenario, t: float) -> Past:
    """What `observer` knows on the date `t` about the path of `scenario`, which follows `motion`."""
    match observer.news_kind:
        case News.PATH:
            return Watched(scenario, float(observer.last_seen(t)))
        case News.REPORTS:
            dates = reports_read(observer, t).dates
            return Reports(dates, scenario.value_at(dates))
        case News.NOISY_REPORTS:
            reader = cast(Noisy, observer)
            return Reports(*published(reader, scenario, t), reader.noise)
        case News.SIGN:
            return Signs(scenario, t)
        case News.SIGNAL:
            return Labels(told_by(cast(Signal, observer), motion, scenario, t))
    raise NotImplementedError(f"observer {observer!r} has no news_kind, so no path with the same news can be drawn")
