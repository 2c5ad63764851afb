"""What lesson 4 says in words."""

import numpy as np
import pytest
from lesson_support import run_cells
from scipy import stats
from widget_support import build

import infocredit as ic

FIRST, SECOND = stats.beta(2, 2), stats.expon(scale=1.5)
EVE = 1 - 1e-7


@pytest.fixture(scope="module")
def lesson():
    variables = run_cells("04", "def draw_ranks(", "def period(", 'head count")', "on_the_eve =")
    variables["plt"].close("all")
    return variables


@pytest.fixture
def widget():
    with build("CInvestorWidget", preset="Redeker–Wunderlich: no default") as widget:
        yield widget


def atom(low, value, theta):
    """By the package, which the lesson's formula must match."""
    firm = ic.RandomBarrier(
        value=1, drift=0.05, volatility=0.8, resets=[1], laws=[FIRST, SECOND], copula=ic.Gumbel(theta)
    )
    return 1 - firm.belief(ic.CInvestor(), ic.Scenario([0, 0.5, EVE], [1, low, value]), EVE).survival(1)


def forecasts(widget, t):
    """Survival to 2 years at the widget's θ, at θ = 1 and at θ = 100."""
    return np.array([widget.belief(watcher, t).survival(2) for watcher in widget.watchers()])


def test_the_first_look(widget, prose):
    assert widget["t"] == 0.6 and "since today is 0.6" in prose("04")
    widget.set(compare=False, t=0.99)
    assert "reset at 1 year is 27%" in widget.sentence and "at 0.99 it is 27%" in prose("04")
    assert forecasts(widget, 1.0) > forecasts(widget, EVE) + 0.1
    widget.set(t=1.0)
    assert widget.belief(widget.watchers()[0]).hidden.grid[-1] == pytest.approx(widget.scenario().value_at(1.0))

    widget.load_preset("A default on the reset date")
    scenario = widget.scenario()
    assert widget.default_time() == 1 and scenario.value_at(1.0) > 1.5 * scenario.values[scenario.times < 1].min()


def test_the_three_pictures(prose):
    assert f"F_1(0.5) = {FIRST.cdf(0.5):.1f}" in prose("04") and f"F_2(1.2) = {SECOND.cdf(1.2):.2f}" in prose("04")
    assert f"is {atom(0.5, 1.2, 1):.0%}, {atom(0.5, 1.2, 2):.0%} and practically 0" in prose("04")
    assert atom(0.5, 1.2, 100) < 1e-4


def test_ranks_carry_over_and_levels_do_not(prose):
    assert atom(0.5, 0.6, 100) == pytest.approx(1 / 3, abs=0.01)
    assert atom(0.5, 0.6, 1) == pytest.approx(2 / 3, abs=0.01)
    assert f"F_2(0.6) = {SECOND.cdf(0.6):.2f}" in prose("04")
    assert f"threshold is below {SECOND.ppf(FIRST.cdf(0.5)):.2f}" in prose("04")


def test_the_drawn_ranks_have_gumbels_copula(lesson):
    u, v = lesson["draw_ranks"](2, 100_000)
    for a, b in [(0.5, 0.55), (0.2, 0.9), (1.0, 0.3), (0.7, 1.0)]:
        assert np.mean((u <= a) & (v <= b)) == pytest.approx(np.exp(-np.hypot(np.log(a), np.log(b))), abs=0.007)


def test_the_formula_agrees_with_the_package(lesson):
    for theta, estimate in lesson["formula"].items():
        belief = lesson["firm"].replace(copula=ic.Gumbel(theta)).belief(ic.CInvestor(), lesson["history"], 0.5)
        assert estimate == pytest.approx(belief.survival(2), abs=0.003)


def test_dependence_helps_before_the_reset_only(widget, prose):
    own, independent, tight = forecasts(widget, 0.6)
    assert f"gives {independent:.0%}, {own:.0%} or {tight:.0%}" in prose("04")
    later = forecasts(widget, 1.1)
    assert np.ptp(later) < 0.05 and later[0] > later[2]
    for theta, share in [(3, 0.5), (10, 0.95)]:
        widget.set(theta=theta, compare=False)
        assert share < (forecasts(widget, 0.6)[0] - independent) / (tight - independent) < 1
    widget.set(theta=2, copula="clayton")
    assert f"from {own:.0%} to {forecasts(widget, 0.6)[0]:.0%}" in prose("04")


def test_one_law_and_equal_ranks_are_lesson_three(widget, prose):
    widget.set(later_law="same")
    assert forecasts(widget, 1.0)[2] == pytest.approx(forecasts(widget, EVE)[2], abs=1e-4)
    assert "73% (Gumbel, θ = 100)" in widget.sentence and "it reads 73%" in prose("04")
    widget.set(reset_count=0)
    assert "survival to 2 years at 73%" in widget.sentence


def test_the_default_rate_leaps_a_month_early(widget):
    rate = widget.plots["intensity"].layers[0]
    assert np.interp(0.9, rate.x, rate.y) < 0.1 and np.interp(0.93, rate.x, rate.y) > 2


def test_the_books_balance_with_p_and_not_with_its_logarithm(lesson, prose):
    reaches, passes, survives, p = (lesson[name] for name in ("reaches", "passes", "survives", "p"))
    at_reset = np.mean(reaches & ~passes)
    assert lesson["year_one"].mean() == pytest.approx(np.mean(~reaches), abs=0.006)
    assert lesson["year_two"].mean() == pytest.approx(np.mean(passes & ~survives), abs=0.003)
    assert np.mean(reaches * p) == pytest.approx(at_reset, abs=0.003)
    assert np.mean(reaches * -np.log1p(-p)) > at_reset + 0.03
    assert f"{at_reset:.0%} of all these firms" in prose("04")
    assert f"only {reaches.mean():.0%} of firms survive the first year" in prose("04")
    assert f"= {-np.log(0.2):.2f}" in prose("04")


def test_the_plain_formula_underflows(lesson):
    assert lesson["gumbel"](0.9999, 0.9999, 100) == 1


def test_no_successor_brings_survival_to_the_stated_level(lesson, prose):
    assert lesson["reaches"].mean() < 0.6 and "bring survival to 60%" in prose("04")
