"""The numbers and sights that lesson 5 promises."""

import numpy as np
import pytest
from lesson_support import run_cells
from scipy import integrate, stats
from widget_support import build

import infocredit as ic
from infocredit.course.exercises import find


def curve(widget, panel, name="D-investor"):
    return next(layer for layer in widget.plots[panel].layers if layer.name == name)


@pytest.fixture
def known():
    with build("DInvestorWidget", preset="A known barrier (Black–Cox)") as widget:
        yield widget


@pytest.fixture
def hidden():
    with build("DInvestorWidget") as widget:
        yield widget


@pytest.fixture(scope="module")
def cells():
    import matplotlib.pyplot as plt

    with pytest.MonkeyPatch.context() as patch, plt.rc_context():
        patch.setattr(plt, "show", plt.close)
        return run_cells("05", "for report in (78", "def psi(", "steps_lived = ", "mean gap")


def test_it_is_the_path_of_lesson_two(known):
    with build("ManagerWidget") as manager:
        assert known.model == manager.model
        np.testing.assert_array_equal(known.scenario().values, manager.scenario().values)
        np.testing.assert_allclose(curve(known, "survival", "C-investor").y, curve(manager, "survival", "Manager").y)
    assert known["months"] == 6 and round(known.scenario().value_at(1)) == 88


def test_the_saw_tooth(known):
    intensity, survival, dates = curve(known, "intensity"), curve(known, "survival"), np.arange(0, 2.6, 0.5)
    tooth = np.where(intensity.x < known.default_time(), (intensity.x + 1e-9) // 0.5, -1)
    assert np.interp(dates, intensity.x, intensity.y).max() < 1e-12
    heights = np.array([intensity.y[tooth == k].max() for k in range(6)])
    assert (np.diff(heights[np.argsort(known.scenario().value_at(dates))]) < 0).all()
    assert all((np.diff(survival.y[tooth == k]) >= 0).all() for k in range(6))


def test_the_intensity_lifts_off_as_the_density_reaches_the_barrier(known):
    def look(t):
        known.set(t=t)
        density = curve(known, "hidden")
        return np.interp(72, density.x, density.y, left=0) / density.y.max(), known.belief(
            known.watchers()[0]
        ).intensity

    assert max(look(1.02)) < 1e-4 and min(look(1.49)) > 0.1


def test_where_the_spread_curves_start(known):
    known.set(view="spread-curve", t=1.49)
    assert curve(known, "survival", "C-investor").y[0] < 1e-6
    assert curve(known, "survival").y[0] == pytest.approx(known.belief(known.watchers()[0]).intensity, rel=0.02)


def test_g_is_the_slope_of_psi(cells):
    assert integrate.quad(cells["g"], 0, 2, args=(0.4,))[0] == pytest.approx(1 - cells["psi"](2, 0.4))


def test_the_tooth_after_a_report_of_78_peaks_at_about_a_month(cells):
    history, ages = ic.Scenario([0, 1, 2], [100, 78, 78]), cells["ages"]
    tooth = cells["known"].timeline(ic.DInvestor(dates=[1]), history, 2, 1 + ages).intensity
    assert round(12 * ages[tooth.argmax()]) == 1


def test_a_third_of_bridges_touch_80(prose):
    # The lowest point of a standard bridge has the one-sided Kolmogorov law.
    chance = stats.ksone(100_000).sf(np.log(100 / 80) / 0.3 / 100_000**0.5)
    assert f"About {chance:.0%}." in prose("05") and f"is the {chance:.0%} of the question" in prose("05")
    assert f"still {0.3 * np.sqrt(0.5 * 0.5):.0%}" in prose("05")


def test_three_ways_to_one_number(cells):
    formula, belief, alive = (cells["survival"], cells["intensity"]), cells["belief"], cells["alive"].sum()
    assert (belief.survival(2), belief.intensity) == pytest.approx(formula, abs=1e-5)
    assert cells["simulated"][0] == pytest.approx(formula[0], abs=3 * np.sqrt(0.1 / alive))
    assert cells["simulated"][1] == pytest.approx(formula[1], abs=3 * np.sqrt(formula[1] / 0.08 / alive))
    assert np.interp(70, cells["z"], cells["K"]) < 0.1


def test_the_table_is_about_the_live_figures_firm(cells, hidden):
    assert repr(hidden.model.laws[0].stats()) == repr(cells["law"].stats())
    np.testing.assert_array_equal(hidden.scenario().values, cells["history"].values)


def test_a_record_low_report_starts_a_tooth_above_zero(hidden):
    history, reader = hidden.scenario(), hidden.watchers()[0]
    assert history.value_at(np.arange(0, 1.6, 0.5)).argmin() == 3
    assert hidden.belief(reader, 1.5).intensity > 0.5 and hidden.belief(reader, 2).intensity == 0


def test_dense_reports(hidden):
    def look(months):
        hidden.set(months=months)
        intensity = curve(hidden, "intensity").y
        survival, area = (
            np.abs(curve(hidden, panel).y - curve(hidden, panel, "C-investor").y).mean()
            for panel in ("survival", "compensator")
        )
        return np.array([survival, area, np.median(intensity), 1 / intensity.max()])

    assert (look(0.25) < look(6) / 2).all()


def test_the_c_investors_compensator(cells):
    lowest = cells["history"].values.min()
    assert cells["continuous"].compensator[-1] == pytest.approx(-np.log(cells["law"].cdf(lowest)), abs=1e-4)


def test_one_report(hidden):
    hidden.load_preset("Redeker–Wunderlich: one report")
    reader, continuous = (hidden.belief(watcher, 2.5).survival(5) for watcher in hidden.watchers())
    assert abs(reader - continuous) > 0.1
    hidden.set(view="spread")
    assert curve(hidden, "survival", "C-investor").y[-1] == 0 and curve(hidden, "survival").y[-1] > 0.05


def test_what_the_solutions_say():
    yearly, quarterly, daily = (find("05.calendar").reference(every) for every in (1, 0.25, 1 / 365))
    assert daily < yearly < quarterly
    lows = find("05.unseen_lows")
    assert all(lows.starter(*case) < lows.reference(*case) for case in [*lows.cases, *lows.hidden])
