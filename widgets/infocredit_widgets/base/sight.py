"""Layers that show a firm's path as each observer sees it."""

import numpy as np

import infocredit as ic
from infocredit.numerics.paths import spells

from ..styles import BARRIER, GUIDE, HIDDEN, PATH, Style, style_of
from .plots import Array, Layer, Level, Line, Points, Spans


def path_layers(scenario: ic.Scenario, *, hidden: bool = False) -> list[Layer]:
    """The whole path: in ink if it is seen, and in grey if it is only revealed."""
    name, style = ("True value", HIDDEN) if hidden else ("Firm value", PATH)
    return [Line(name, scenario.times, scenario.values, style, code="scenario.values")]


def barrier_layers(scenario: ic.Scenario, *, hidden: bool = False) -> list[Layer]:
    """The barrier, if the scenario has one."""
    if scenario.barrier is None:
        return []
    name = "Hidden barrier" if hidden else "Barrier"
    return [Line(name, scenario.times, scenario.barrier, BARRIER, step=True, code="scenario.barrier")]


def spells_layer(times: Array, values: Array, style: Style) -> Layer:
    """The spells that a path spends below its starting value."""
    starts, signs = spells(times, values - values[0])
    return Spans("Below its start", np.column_stack([starts, np.append(starts[1:], times[-1])])[signs < 0], style)


def reports_layer(observer: ic.DInvestor, scenario: ic.Scenario, until: float = np.inf) -> Points:
    """The starting value and the reports up to ``until``."""
    dates = np.append(0.0, observer.report_dates(min(until, scenario.horizon)))
    return Points("Reports", dates, scenario.value_at(dates), style_of(observer), size=50 if dates.size < 40 else 14)


def seen_layers(observer: object, scenario: ic.Scenario, until: float = np.inf) -> list[Layer]:
    """What the observer has seen of the firm's value by the date ``until``. Noisy reports are left to their widget."""
    style, end = style_of(observer), min(until, scenario.horizon)
    if isinstance(observer, ic.Delayed):
        end = max(end - observer.lag, 0.0)
    times = np.append(scenario.times[scenario.times < end], end)
    values = np.asarray(scenario.value_at(times))
    match observer:
        case ic.Manager() | ic.CInvestor():
            return [Line("Firm value", times, values, PATH)]
        case ic.Delayed():  # each value is drawn at the date on which it becomes known
            last = min(until, scenario.horizon)
            dates, seen = np.append(0.0, np.minimum(times + observer.lag, last)), np.append(values[0], values)
            return [Line("Value, as it arrives late", dates, seen, style.but(dash="solid", width=1.4))]
        case ic.DInvestor():
            reports = reports_layer(observer, scenario, end)
            steps = np.append(reports.x, end), np.append(reports.y, reports.y[-1])
            return [Line("Latest report", *steps, style.but(width=1.0), step=True, legend=False), reports]
        case ic.SignOnly():
            return [spells_layer(times, values, style), Level("Starting value", values[0], GUIDE)]
    return []


def sight_layers(
    observer: object, model: object, scenario: ic.Scenario, reveal: bool, until: float = np.inf
) -> list[Layer]:
    """What an observer has seen of the value and the barrier and, with ``reveal``, the whole truth beneath it."""
    layers: list[Layer] = []
    if reveal and (until < scenario.horizon or not isinstance(observer, ic.Manager | ic.CInvestor)):
        layers += path_layers(scenario, hidden=True)
    known = isinstance(observer, ic.Manager) or isinstance(model, ic.BlackCox)
    if reveal or (known and until >= scenario.horizon):
        layers += barrier_layers(scenario, hidden=not known)
    elif known and scenario.barrier is not None:
        past = scenario.times <= until
        layers.append(Line("Barrier", scenario.times[past], scenario.barrier[past], BARRIER, step=True))
    return layers + seen_layers(observer, scenario, until)
