"""What lesson 3 says in words."""

import numpy as np
import pytest
from lesson_support import run_cells
from widget_support import build

import infocredit as ic


@pytest.fixture(scope="module")
def lesson():
    return run_cells("03", "def psi(", "def log_moves(")


@pytest.fixture
def widget():
    with build("CInvestorWidget") as widget:
        yield widget


def test_the_widget_shows_the_lessons_firm(lesson, widget):
    assert repr(widget.model.replace(laws=[lesson["law"]])) == repr(lesson["firm"])
    assert widget.model.laws[0].stats() == pytest.approx(lesson["law"].stats())
    levels = np.arange(101)
    assert levels[lesson["law"].pdf(levels).argmax()] == 60 and lesson["law"].cdf(100) == 1


def test_two_dates_with_one_value(widget, prose):
    scenario, dates = widget.scenario(), np.array([0.35, 1.71])
    values, lows = scenario.value_at(dates), scenario.running_minimum(times=dates)
    assert values.round().tolist() == [75, 75] and lows[0] == values[0] and lows[1].round() == 63
    rate = widget.plots["intensity"].layers[0]
    first, second = np.interp(dates, rate.x, rate.y)
    assert first > 1 and second < 0.05
    assert "dates 0.35 and 1.71" in prose("03")


def test_default_is_a_cliff_at_a_record_low(widget):
    widget.new_firm()
    scenario, default = widget.scenario(), widget.default_time()
    assert scenario.value_at(default) == pytest.approx(scenario.values[scenario.times <= default].min())
    assert widget.model.belief(ic.CInvestor(), scenario, default - 1e-6).survival(3) > 0.25
    assert widget.model.belief(ic.Manager(), scenario, default - 1e-6).survival(3) < 0.01


def test_steady_and_scarred(lesson, prose):
    survival = lesson["survival"]
    for low in (80, 55):
        assert survival(80, low, 1) == pytest.approx(lesson["belief"](80, low).survival(3), abs=1e-5)
    assert lesson["simulated"] == pytest.approx(survival(80, 55, 1), abs=0.004)
    assert f"worth {100 * (survival(80, 55, 1) - survival(80, 80, 1)):.0f} percentage points" in prose("03")
    assert survival(80, 51, 1) > 0.95 > survival(80, 52, 1) and "about 51" in prose("03")


def test_the_spread_curve_on_and_off_a_low(widget):
    widget.set(view="spread-curve")
    recovered = widget.plots["survival"].layers[0].y
    assert recovered[0] < 0.05 * recovered.max()
    for _ in range(3):
        widget.next_low()
        on_the_low = widget.plots["survival"].layers[0].y
        assert on_the_low[0] > 3 * on_the_low[-1]


def test_the_square_root_law(lesson):
    law, h = lesson["law"], 1e-6
    approximation = law.pdf(60) / law.cdf(60) * 60 * 0.3 * np.sqrt(2 * h / np.pi)
    assert 1 - lesson["belief"](60, 60).survival(2 + h) == pytest.approx(approximation, rel=2e-3)
    assert lesson["belief"](60.6, 60).spread(2 + h) < 1e-6


def test_the_books_balance_and_records_are_rare(capsys):
    lesson = run_cells("03", "def psi(", "def log_moves(", "square_root_law =", "premium = ", "for looks in")
    lesson["plt"].close("all")
    assert lesson["premium"] == pytest.approx(lesson["payout"], abs=4 * np.sqrt(0.33 / 50_000))
    shares = [float(line.split()[-1].rstrip("%")) for line in capsys.readouterr().out.splitlines()[-3:]]
    assert 8 < shares[0] / shares[2] < 12


def test_the_staircase_is_minus_log_f_of_the_low(lesson, widget):
    staircase = widget.plots["intensity"].layers[1]
    lows = widget.scenario().running_minimum(times=staircase.x)
    np.testing.assert_allclose(staircase.y, -lesson["law"].logcdf(lows), atol=1e-5)
