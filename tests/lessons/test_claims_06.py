"""The numbers and sights that lesson 6 promises."""

import numpy as np
import pytest
from infocredit_widgets import DelayedWidget
from lesson_support import run_cells

import infocredit as ic


@pytest.fixture(scope="module")
def opened():
    widget = DelayedWidget()
    yield widget
    widget.close()


@pytest.fixture
def widget(opened):
    opened.reset()
    return opened


def cases(widget, **settings):
    """The four spread curves, in bp, at 0, 0.05, 0.25, 1 and 3 years."""
    widget.set(**settings)
    assert widget.error == ""
    return {line.name: 1e4 * np.interp([0, 0.05, 0.25, 1, 3], line.x, line.y) for line in widget.plots["cases"].layers}


def test_the_opening_story(widget, prose):
    text, history = prose("06"), widget.scenario()
    assert (widget["t"], widget["equity_lag"], widget["lag"]) == (2.25, 0.2, 0.6)
    bondholders, owners = (widget.belief(watcher).survival(3) for watcher in widget.watchers())
    assert f"a value of {history.value_at(2.05):.0f} and put survival to year 3 at {owners:.0%}" in text
    assert f"admiring {history.value_at(1.65):.0f}, and say {bondholders:.0%}" in text


def test_lines_lie_on_their_bands_until_the_delay_is_long(widget, prose):
    short = cases(widget)
    assert short["General"] == pytest.approx(short["Asymmetric only"], abs=0.01)
    assert short["Shared delay"] == pytest.approx(short["Full information"], abs=0.01)
    assert f"costs {short['General'][0]:.0f} basis points" in prose("06")
    long = cases(widget, lag=2.2, equity_lag=2)
    assert long["Shared delay"][0] == 0
    assert 1.02 < long["Shared delay"][3] / long["Full information"][3] < 1.05
    assert f"only to {widget.model.barrier:.2f}" in prose("06")
    cheap = cases(widget, bankruptcy_cost=0.3)
    assert cheap["Shared delay"][3] / cheap["Full information"][3] > 1.3
    assert f"reaches {widget.model.barrier:.2f}" in prose("06")


def test_spreads_fall_as_the_owners_fall_behind(widget):
    curves = [cases(widget, lag=0.4, equity_lag=delay)["General"] for delay in (0.2, 0.3, 0.4)]
    assert (np.diff(curves, axis=0) < 0).all()
    assert np.ptp(list(cases(widget, lag=0.2, equity_lag=0.2).values()), axis=0) == pytest.approx(0, abs=0.01)


def test_the_barriers(widget, prose):
    firm, text, gamma = widget.model.replace(equity_lag=0), prose("06"), -4 / 3
    assert firm.volatility**2 / 2 * gamma * (gamma - 1) + firm.drift * gamma == pytest.approx(firm.rate)
    after_tax = (1 - firm.tax) * firm.coupon
    assert f"c = {after_tax / firm.rate:.2f}" in text
    assert f"fall below {after_tax / firm.payout:.0f}" in text
    assert f"exactly {firm.barrier:.0f}" in text
    assert f"from 65 to {firm.debt_ratio * firm.barrier / (1 - firm.bankruptcy_cost):.0f}" in text
    assert f"drops to {widget.model.replace(volatility=0.6).barrier:.0f}" in text
    assert f"is {firm.replace(tax=0.2).barrier:.2f} at 20%" in text


def test_volatility_lowers_the_barrier_and_raises_the_wild_card(widget):
    widget.load_preset("Figure 4c: long delay")
    assert (widget["equity_lag"], widget["lag"]) == (2, 2.2)
    barriers, wild_cards = widget.model.replace(bankruptcy_cost=0.3).policy(2, np.linspace(0.3, 1, 8))
    assert (np.diff(barriers) < 0).all() and (np.diff(wild_cards) > 0).all()


def test_the_barriers_map_is_striped(widget):
    barriers = widget.plots["barrier"].layers[0].z
    assert np.ptp(barriers, axis=1).max() < 0.1 * np.ptp(barriers, axis=0).min()


def test_near_the_barrier_the_less_informed_charge_less(widget):
    sick = cases(widget, value=70)
    assert sick["Shared delay"][0] < sick["General"][0]
    assert (sick["Shared delay"][1:] > 1.4 * sick["General"][1:]).all()
    grid, density, _ = widget.model.belief(ic.Delayed(0.6), ic.Scenario([0, 1], [70, 70]), 1).hidden
    assert np.sum(np.gradient(grid) * density * (grid > 70)) > 0.7
    widget.set(seed=30)
    assert widget.scenario().value_at(0.4) > 85
    healthy = cases(widget, value=100)
    assert (healthy["Shared delay"] < healthy["General"]).all()


def test_formula_package_and_simulation_agree(widget):
    names = run_cells("06", "firm = ic.Leland", "def psi")
    assert names["firm"] == widget.model
    best, too_soon, too_late = (line.get_ydata() for line in names["axes"].lines)
    assert (best >= np.maximum(too_soon, too_late)).all() and too_late.min() < 0
    exact = widget.model.belief(ic.Delayed(0.6), ic.Scenario([0, 1], [100, 100]), 0.6).survival(0.6 + names["h"])
    assert names["formula"] == pytest.approx(exact, abs=1e-12)
    assert names["simulated"] == pytest.approx(exact, abs=0.006)
