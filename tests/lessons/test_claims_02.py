"""The numbers and sights that lesson 2 promises."""

import mpmath
import numpy as np
import pytest
from lesson_support import run_cells
from scipy import integrate, stats
from widget_support import build

import infocredit as ic
from infocredit.market import UNICREDIT

SIGMA, M, A = 0.25, 0.05 - 0.25**2 / 2, np.log(100 / 70)


def default_chance(h, a, m=M):
    """By quadrature of the first passage's density, where the lesson integrates over the end point."""
    return integrate.quad(lambda s: a / s * stats.norm.pdf(a + m * s, scale=SIGMA * s**0.5), 0, h, epsabs=0)[0]


def curve(widget, panel, name="Manager"):
    return next(layer for layer in widget.plots[panel].layers if layer.name.startswith(name))


@pytest.fixture
def widget():
    with build("ManagerWidget") as widget:
        yield widget


@pytest.fixture(scope="module")
def cells():
    return run_cells("02", "def psi(", "trading days between two looks")


def test_the_overnight_loan(widget, prose):
    assert widget.model == ic.BlackCox(value=100, drift=0.05, volatility=SIGMA, barrier=70)
    value, h = widget.scenario().value_at(widget["t"]), 90 / 365
    rate = -np.log1p(-default_chance(h, np.log(value / 70))) / h
    assert round(value) == 80
    assert f"{rate:.0%}" in prose("02") and f"about {rate / 90:.1%} a year" in prose("02")
    assert f"{rate:.0%} a year over the next 90 days" in widget.sentence
    assert round(80 * SIGMA / np.sqrt(365)) == 1 and round(np.log(80 / 70) / (SIGMA / np.sqrt(365))) == 10


def test_a_one_day_window_leaves_only_needles(widget):
    hills = curve(widget, "intensity").y > 0.1
    widget.set(window_days=1)
    needles = curve(widget, "intensity").y > 0.1
    assert curve(widget, "window", "Your window").y < 1e-12
    assert 0 < needles.sum() < hills.sum() / 20
    assert widget.scenario().values[needles].max() < 74


def test_the_manager_watches_default_arrive(widget, prose):
    default, survival, compensator = (
        widget.default_time(),
        curve(widget, "survival"),
        curve(widget, "intensity", "Comp"),
    )
    assert f"at {default:.2f} years" in prose("02")
    assert np.interp(2.4, survival.x, survival.y) > 0.8
    assert widget.model.belief(ic.Manager(), widget.scenario(), default - 1e-6).survival(3) < 1e-3
    assert not compensator.y[compensator.x < default].any() and compensator.y[-1] == 1
    assert widget.scenario().value_at(2.9) > 70
    widget.set(rule="merton")
    assert widget.default_time() == np.inf


def test_the_two_formulas(cells, prose):
    merton = stats.lognorm(SIGMA * 3**0.5, scale=100 * np.exp(3 * M)).sf(70)
    assert cells["merton"](3, A) == pytest.approx(merton) and f"it gives {merton:.0%}" in prose("02")
    assert cells["psi"](3, A) == pytest.approx(1 - default_chance(3, A)) == cells["belief"].survival(3)
    assert 1.8 < default_chance(3, A) / (1 - merton) < 2.2
    assert default_chance(1, SIGMA * stats.norm.isf(0.2), m=0) == pytest.approx(0.4)


def test_a_grid_misses_defaults(cells, prose):
    exact, found, steps = default_chance(1, A), cells["found"], cells["gaps"] / 252
    assert f"probability of {exact:.1%}" in prose("02")
    assert found[0] < exact and (np.diff(found) < 0).all()
    assert round(exact / (exact - found[0])) == 14 and "one default in fourteen" in prose("02")
    assert (exact - found[2]) / (exact - found[1]) == pytest.approx(2, abs=0.3)  # about four times as many looks
    shift = float(-mpmath.zeta(0.5) / mpmath.sqrt(2 * mpmath.pi))
    assert f"a + {shift:.4f}" in prose("02")
    assert f"70 becomes {70 * np.exp(shift * SIGMA / 252**0.5):.2f}" in prose("02")
    corrected = [default_chance(1, A + shift * SIGMA * step**0.5) for step in steps[:2]]
    assert found[:2] == pytest.approx(corrected, abs=3 * np.sqrt(exact / cells["firms"]))


@pytest.mark.parametrize("m", [-0.3, M, 0.3])
@pytest.mark.parametrize("h", [0.01, 0.1, 1])
def test_the_bound_on_short_defaults(h, m):
    room = (A - abs(m) * h) / (SIGMA * h**0.5)
    assert default_chance(h, A, m) <= 2 * stats.norm.sf(room) <= np.exp(-(room**2) / 2)


def test_a_weaker_firm_has_a_higher_and_earlier_hump(cells):
    tenors = np.linspace(0.005, 5, 1000)
    spreads = np.array([-np.log(cells["psi"](tenors, np.log(value / 70))) / tenors for value in (85, 100, 115)])
    assert (np.diff(spreads.max(axis=1)) < 0).all() and (np.diff(spreads.argmax(axis=1)) > 0).all()
    assert spreads[:, 0].max() < 1e-12 and spreads.argmax(axis=1).max() < tenors.size - 1


def test_the_banks_six_month_spread(prose):
    assert UNICREDIT.tenors[0] == 0.5 and f"{UNICREDIT.spreads[0] * 1e4:.0f} bp for six months" in prose("02")
    assert ic.fit(UNICREDIT, "full").spreads[0] < 0.5e-4


def test_a_surprise_by_appointment(widget, prose):
    widget.load_preset("A switching barrier")
    history, before = widget.scenario(), curve(widget, "survival")
    assert widget.model.laws[1].support() == (40, 120) and round(history.value_at(1.5)) == 104
    assert widget.model.belief(ic.Manager(), history, 1.5 - 1e-6).survival(1.5) == pytest.approx(0.8, abs=0.005)
    days = 365 * (1.5 - widget["t"])
    assert f"{np.ceil(days):.0f} days away" in prose("02")
    rate = curve(widget, "window")
    assert (np.diff(rate.y[rate.x > days]) < 0).all() and rate.y[rate.x < days].max() < 1e-3
    widget.set(next_barrier=110)
    after, early = curve(widget, "survival"), before.x < 1.5
    assert widget.default_time() == 1.5 and not after.y[~early].any()
    np.testing.assert_allclose(after.y[early], before.y[early], atol=1e-12)


def test_a_higher_barrier_is_worse_than_lower_assets():
    assert default_chance(3, np.log(100 / 80)) > default_chance(3, np.log(90 / 70))
