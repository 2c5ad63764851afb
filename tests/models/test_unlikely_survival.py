"""Hidden barriers where survival so far was unlikely, or default is, against sums on dense grids."""

import brute_force
import numpy as np
import pytest
from scipy import stats

import infocredit as ic
from infocredit.laws import quantile


def firm(laws, drift=0.05, volatility=0.3, resets=(), copula=None):
    return ic.RandomBarrier(value=1, drift=drift, volatility=volatility, laws=laws, resets=resets, copula=copula)


def default_probabilities(model, observer, scenario, t, ahead):
    """By a belief and by a timeline, read off the spread, which keeps the digits that 1 − survival loses."""
    timeline = model.timeline(observer, scenario, t + ahead, [t], window=ahead)
    spreads = [model.belief(observer, scenario, t).spread(t + ahead), timeline.spread[0], timeline.default_rate[0]]
    return -np.expm1(-ahead * np.array(spreads))


def test_a_path_nine_deviations_down_a_normal_law():
    fall = ic.Scenario([0, 1], [1, 0.25])
    assert firm([stats.norm(0.7, 0.05)]).belief(ic.CInvestor(), fall, 1).survival(2) == pytest.approx(0.060, abs=5e-4)


@pytest.mark.parametrize("observer", [ic.CInvestor(), ic.DInvestor(every=1), ic.Delayed(1), ic.SignOnly()], ids=repr)
def test_a_safe_firm_has_its_tiny_spread_in_a_timeline(observer):
    safe = firm([stats.uniform(0.3, 0.2)], volatility=0.15)
    assert safe.timeline(observer, ic.Scenario([0], [1]), 1).spread[0] == pytest.approx(7.79e-8, rel=1e-3)


def test_the_manager_of_a_safe_firm_too():
    scenario, safe = ic.Scenario([0], [1], barrier=0.3), firm([stats.uniform(0.3, 0.2)], volatility=0.1)
    expected = np.exp(brute_force.log_default(1, -np.log(0.3), 0.045, 0.1))
    assert default_probabilities(safe, ic.Manager(), scenario, 0, 1) == pytest.approx(expected, rel=1e-9, abs=0)


BINS = [0.2, 0.3, 0.4, 0.45, 0.5, 0.9]
ONE_THRESHOLD = {
    "rank underflows": (stats.norm(0.7, 0.005), 0.05, 0.3, 0.3),
    "doubly exponential tail": (stats.gumbel_r(0.7, 0.05), 0.0, 0.3, 0.4),
    "next to the law's end": (stats.beta(7, 5, 0.5, 0.4), 0.05, 0.3, 0.5005),
    "falling fast": (stats.uniform(0.9, 0.05), -0.6, 0.05, 0.98),
    "rising fast": (stats.beta(2, 2), 0.4, 0.1, 0.9),
    "safe, in the upper tail": (stats.lognorm(0.1, scale=0.4), 0.05, 0.1, 0.97),
    "safe, empty top bin": (stats.rv_histogram(([1, 0, 3, 2, 0], BINS), density=False), 0.05, 0.1, 0.9),
}


@pytest.mark.parametrize("name", ONE_THRESHOLD)
def test_one_threshold_is_right_in_relative_terms(name):
    law, drift, volatility, low = ONE_THRESHOLD[name]
    model, reports = firm([law], drift, volatility), [1, (1 + low) / 2, low]
    scenario = ic.Scenario([0, 0.5, 1, 3], [*reports, low])
    for observer, unseen, every in (
        (ic.CInvestor(), 0, None),
        (ic.Delayed(0.3), 0.3, None),
        (ic.DInvestor([0.5, 1]), 2, 0.5),
    ):
        corners = BINS if "bin" in name else [0.9 * low]
        expected, intensity = brute_force.one_threshold(model, reports, low, unseen, 0.5, every, corners)
        got = default_probabilities(model, observer, scenario, 1 + unseen, 0.5)
        assert got[0] == pytest.approx(expected, rel=1e-5, abs=0)
        assert got[1:] == pytest.approx(expected, rel=1e-4, abs=0)
        belief = model.belief(observer, scenario, 1 + unseen)
        assert not unseen or belief.intensity == pytest.approx(intensity, rel=1e-5, abs=0)
        assert np.trapezoid(belief.hidden.density, belief.hidden.grid) == pytest.approx(1, abs=0.02)


def spells(finished, age, below):
    times, values = [0], [1]
    for length, value in [*((length, 0.999) for length in finished), (age, 0.999 if below else 1.001)]:
        times += [times[-1] + length / 2, times[-1] + length]
        values += [value, 1]
    return ic.Scenario(times, [*values[:-1], values[-2]])


@pytest.mark.parametrize(
    ("model", "finished", "age", "below"),
    [
        (firm([stats.norm(0.7, 0.05)]), (), 60, True),
        (firm([stats.norm(0.7, 0.05)], -0.8, 0.1), (1,), 3, True),
        (firm([stats.beta(7, 5)], 0.6, 0.1), (), 5, True),
        (firm([stats.beta(7, 5)]), (30, 2), 0.3, False),
        (firm([stats.uniform(0.3, 0.2)], volatility=0.15), (), 0.5, False),
        (ic.BlackCox(value=1, drift=0.05, volatility=0.15, barrier=0.4), (), 0.5, False),
    ],
)
def test_the_sign_only_market_is_right_in_relative_terms(model, finished, age, below):
    scenario = spells(finished, age, below)
    expected = brute_force.sign_only(model, age, below, 0.1, finished, panels=30)
    got = default_probabilities(model, ic.SignOnly(), scenario, scenario.horizon, 0.1)
    assert got == pytest.approx(expected, rel=1e-4, abs=0)
    assert got[0] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("below", [True, False])
def test_a_sign_only_curve_agrees_with_its_maturities_one_by_one(below):
    scenario, spans = spells([0.2], 0.1, below), np.geomspace(1e-6, 30, 120)
    belief = firm([stats.beta(7, 5)]).belief(ic.SignOnly(), scenario, scenario.horizon)
    one_by_one = [belief.spread(belief.t + span) for span in spans[::11]]
    assert belief.spread(belief.t + spans)[::11] == pytest.approx(one_by_one, rel=1e-4, abs=1e-300)


LEAP = [stats.uniform(0.5, 0.2), stats.uniform(1.6, 0.6), stats.uniform(1.6, 0.6)]
RISEN = ic.Scenario([0, 1, 2, 3], [1, 2.6, 2.9, 2.9])
FALLEN = ic.Scenario([0, 0.5, 0.9, 1, 3], [1, 0.25, 0.3, 0.3, 0.3])
NORMALS = [stats.norm(0.7, 0.05)] * 3
slow = pytest.mark.slow


@pytest.mark.parametrize(
    ("model", "observer", "scenario", "t", "records", "span"),
    [
        (firm(LEAP, 0.05, 0.05, [1, 1.5]), ic.Delayed(2), RISEN, 2, [1], (-0.2, 1.1)),
        (firm(LEAP, 0.05, 0.08, [1, 2.6]), ic.Delayed(2), RISEN, 1.5, [1], (-0.4, 1.3)),
        (firm(NORMALS, 0.05, 0.3, [1, 1.5], ic.Clayton(1)), ic.CInvestor(), FALLEN, 0.9, [0.25], (-2.2, 0.5)),
        pytest.param(
            firm(LEAP, 0.05, 0.1, [1, 1.5], ic.Clayton(2)),
            *(ic.DInvestor([1, 1.5], lag=1.5), RISEN, 2, [1], (-0.6, 1.4)),
            marks=slow,
        ),
        pytest.param(firm(NORMALS, 0.05, 0.3, [1, 1.5]), ic.Delayed(0.7), FALLEN, 1.6, [0.25], (-2, 0.8), marks=slow),
    ],
)
def test_resets_after_an_unlikely_survival(model, observer, scenario, t, records, span):
    seen = float(observer.last_seen(t))
    (expected,) = brute_force.across_resets(model, seen, scenario.value_at(seen), records, [t, t + 1], *span, cells=150)
    assert model.belief(observer, scenario, t).survival([t, t + 1])[1] == pytest.approx(expected, abs=1e-4)
    assert model.timeline(observer, scenario, t + 1, [t]).survival[0] == pytest.approx(expected, abs=1e-4)


def test_a_survival_beyond_reach_is_refused_with_its_cause():
    with pytest.raises(ValueError, match="too little to compute with"):
        firm(LEAP[:2], 0.05, 0.02, [1]).belief(ic.Delayed(2), RISEN, 1.5).survival(2)
    with pytest.raises(ValueError, match="leave no chance"):
        firm(LEAP[:1]).belief(ic.CInvestor(), FALLEN, 1).survival(2)


@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=slow if seed == 5 or seed > 15 else ()) for seed in range(24)]
)
def test_belief_and_timeline_agree_over_typical_and_unlikely_histories(seed):
    """Odd seeds drag the path down to a rank between 1e-3 and 1e-15, or let the firm drift hard at its barrier."""
    random = np.random.default_rng(seed)
    count, unlikely = [1, 1, 2, 3][seed // 2 % 4], seed % 2
    families = [stats.norm(0.65, 0.05), stats.beta(7, 5), stats.lognorm(0.15, scale=0.6), stats.gumbel_r(0.6, 0.05)]
    laws = [families[index] for index in random.integers(4, size=count)]
    copula = [None, ic.Gumbel(2), ic.Clayton(1.5)][random.integers(3)]
    drifting = unlikely and random.random() < 0.5
    drift, volatility = (-0.8, 0.2) if drifting else (0.05, random.uniform(0.15, 0.5))
    model = firm(laws, drift, volatility, [0.5, 1][: count - 1], copula)
    times = np.linspace(0, 1.5, 7)
    values = np.exp(np.append(0, np.cumsum(random.normal(0, 0.08, 6))))
    if unlikely and not drifting:
        values[1] = quantile(laws[0], 10 ** -random.uniform(3, 15))
    scenario, t = ic.Scenario(times, values), random.uniform(0.3, 1.5)
    observers = [ic.CInvestor(), ic.DInvestor(every=0.25, lag=0.1), ic.Delayed(random.uniform(0.1, 1.2))]
    for observer in observers + [ic.SignOnly()] * (count == 1):
        belief, timeline = model.belief(observer, scenario, t), model.timeline(observer, scenario, 2, [0.1, t])
        tolerance = 3e-4 if count > 2 else 1e-4
        assert timeline.survival[1] == pytest.approx(belief.survival([t, 2])[1], abs=tolerance)
        assert np.exp(-timeline.default_rate[1] / 12) == pytest.approx(belief.survival(t + 1 / 12), abs=tolerance)
        assert timeline.intensity[1] == pytest.approx(belief.intensity, rel=2e-3, abs=2e-4)


def test_a_comb_of_a_histogram_across_a_reset_gets_a_warning():
    comb = stats.rv_histogram((np.arange(200) % 2 + 0.01, np.linspace(0.5, 0.9, 201)), density=True)
    with pytest.warns(RuntimeWarning, match="200 such uneven bins"):
        firm([comb, comb], resets=[0.5]).belief(ic.CInvestor()).survival(1)


class Rippled(stats.rv_continuous):
    def _pdf(self, x):
        return 1 + np.sin(2e6 * np.pi * x)

    def _cdf(self, x):
        return x + (1 - np.cos(2e6 * np.pi * x)) / (2e6 * np.pi)


def test_a_density_too_rough_to_integrate_gets_a_warning():
    with pytest.warns(RuntimeWarning, match="did not settle"):
        firm([Rippled(a=0, b=1)()]).belief(ic.CInvestor()).survival(1)
