"""The cash balance model against closed forms, Laplace transforms, quadrature and its own simulation."""

import math

import numpy as np
import pytest
from scipy import integrate, special

import infocredit as ic

D = 0.25
FIRM = ic.CashBalance(grace=D)
START = FIRM.belief(ic.SignOnly(), ic.Scenario([0], [0]), 0)
OBSERVERS = [ic.SignOnly(), ic.Manager()]
# Overdrawn from 0.5, in distress from 0.75 with a deficit of 0.5, solvent at 1.25, in default at 2.25.
STORY = ic.Scenario([0, 0.25, 0.5, 0.75, 1.25, 2.5], [0, 1, 0, -0.5, 1, -1.5])


def integral(function, edges):
    """Gauss–Legendre on each panel, in the square root of the distance from its left edge."""
    nodes, weights = np.polynomial.legendre.leggauss(24)
    roots, widths = (nodes + 1) / 2, np.diff(edges)[:, None]
    return np.sum(function(edges[:-1, None] + widths * roots**2) * widths * roots * weights)


def test_closed_forms_in_the_second_grace_period():
    x = np.linspace(0, 1, 41)
    dates = D * (1 + x**2)
    assert START.survival(dates) == pytest.approx(1 - (x - np.arctan(x)) / math.pi, abs=1e-9)
    assert START.distress_by(dates) == pytest.approx(x / math.pi, abs=1e-9)
    assert START.survival([0, 0.1, D]).tolist() == [1, 1, 1]


@pytest.mark.parametrize("s", [0.05, 0.5, 3.0])
def test_laplace_transforms(s):
    """E exp(−sτ_α) = 1/ψ(√(2sD)), and default follows after a time that outlasts r with chance √(D/(D + r))."""
    z = math.sqrt(2 * s * D)
    of_distress = 1 / (1 + z * math.sqrt(2 * math.pi) * math.exp(z**2 / 2) * special.ndtr(z))
    of_the_rest = 1 - math.sqrt(math.pi * s * D) * special.erfcx(math.sqrt(s * D))
    edges = np.append(D * np.arange(1, 12), np.geomspace(12 * D, 1000, 30))
    assert integral(lambda t: s * np.exp(-s * t) * START.distress_by(t), edges) == pytest.approx(of_distress, abs=2e-9)
    of_default = integral(lambda t: s * np.exp(-s * t) * (1 - START.survival(t)), edges)
    assert of_default == pytest.approx(of_distress * of_the_rest, abs=2e-9)


def test_survival_falls_like_two_over_the_root_of_time():
    belief = ic.CashBalance(grace=1e-4).belief(ic.Manager(), ic.Scenario([0], [0]), 0)
    assert belief.survival(100) == pytest.approx(2 / math.sqrt(1e6), rel=1e-5)


@pytest.mark.parametrize("maturity", [0.6, 3.0])
def test_the_papers_bond_price_at_time_0(maturity):
    """Its (4.13), integrated by parts."""
    edges = np.append(np.arange(D, maturity, D), maturity)
    lost = integral(lambda t: START.distress_by(t) * math.sqrt(D) / 2 * (D + maturity - t) ** -1.5, edges)
    assert START.bond_price(maturity, rate=0.03) == pytest.approx(math.exp(-0.03 * maturity) * (1 - lost), abs=1e-8)


@pytest.mark.parametrize(("age", "sign"), [(1e-5, 1), (0.1, 1), (40.0, 1), (1e-5, -1), (0.2, -1), (0.7, -1)])
def test_the_market_is_the_average_manager(age, sign):
    """Given the age, the distance from zero has Rayleigh's law."""
    dates = age + np.array([0.1, 0.3, 0.9, 20])

    def forecasts(observer, distance):
        # In distress the gap is the cash less twice the deficit of 1 at τ_α.
        points = ([0, D, age], [0, -1, distance - 2]) if sign < 0 and age > D else ([0, age], [0, sign * distance])
        belief = FIRM.belief(observer, ic.Scenario(*points), age)
        return np.append(belief.survival(dates), belief.distress_by(dates))

    mean, _ = integrate.quad_vec(
        lambda z: z * math.exp(-(z**2) / 2) * forecasts(ic.Manager(), z * math.sqrt(age)), 0, 7, epsabs=1e-7
    )
    assert forecasts(ic.SignOnly(), 1.0) == pytest.approx(mean, abs=1e-8)


def test_distress_is_not_lifted_when_the_cash_recovers():
    market, manager = (FIRM.belief(observer, STORY, 1.25) for observer in OBSERVERS)
    assert (FIRM.distress_time(STORY), FIRM.default_time(STORY)) == pytest.approx((0.75, 2.25))
    assert market.survival(2) == pytest.approx(math.sqrt(0.75 / 1.5))
    assert market.intensity == pytest.approx(1 / 1.5)
    assert manager.survival(2) == pytest.approx(2 * special.ndtr(2 / math.sqrt(0.75)) - 1)
    assert manager.intensity == 0


def test_intensity_and_compensator_start_with_distress():
    timeline = FIRM.timeline(ic.SignOnly(), STORY, 2.5, times=[0.74, 0.75, 1.5, 2.5])
    assert timeline.intensity == pytest.approx([0, 2, 0.5, 0])
    assert timeline.compensator == pytest.approx([0, 0, math.log(4) / 2, math.log(7) / 2])


@pytest.mark.parametrize("observer", OBSERVERS)
def test_the_law_of_distress_has_an_atom_when_the_grace_runs_out(observer):
    belief = FIRM.belief(observer, STORY, 0.6)
    outlasts = math.sqrt(0.1 / D) if observer == ic.SignOnly() else 2 * special.ndtr(0.2 / math.sqrt(0.15)) - 1
    assert belief.distress_by([0.3, 0.6, 0.749, 0.75]) == pytest.approx([0, 0, 0, outlasts])
    for t in (1.0, 2.4):
        assert FIRM.belief(observer, STORY, t).distress_by([0.7, 0.75, 9]).tolist() == [0, 1, 1]
    assert belief.distress_by([]).shape == (0,)
    with pytest.raises(ValueError, match="date must be finite"):
        belief.distress_by(math.nan)


def test_a_touch_of_zero_restarts_the_grace():
    assert FIRM.distress_time(ic.Scenario([0, 0.1, 0.2, 0.3, 1], [0, -1, 0, -1, -1])) == pytest.approx(0.45)
    assert FIRM.distress_time(ic.Scenario([0, 0.1, D, 1], [0, -1, 0, 1])) == math.inf


def test_azemas_martingale_follows_the_mirrored_cash():
    assert FIRM.azema(STORY) == pytest.approx(np.sqrt([0, 0.5, 0, 0.5, 1.5, 0.5]) * [0, 1, 0, -1, -1, 1])
    assert FIRM.azema(STORY, times=[1.0]) == pytest.approx([-1])


@pytest.mark.parametrize(("t", "name", "mean"), [(0.25, "value", 1), (0.6, "value", -1), (1.25, "gap", 1)])
def test_the_markets_hidden_density_has_azemas_mean(t, name, mean):
    firm = FIRM.replace(volatility=3)
    hidden = firm.belief(ic.SignOnly(), STORY, t).hidden
    expected = mean * abs(firm.azema(STORY, t)) * 3 * math.sqrt(math.pi) / 2
    assert hidden.name == name
    assert integrate.trapezoid(hidden.grid * hidden.density, hidden.grid) == pytest.approx(expected, rel=1e-4)
    assert firm.belief(ic.Manager(), STORY, t).hidden is None


@pytest.mark.slow
def test_even_a_grid_coarser_than_the_grace_gives_the_right_laws():
    scenarios = [FIRM.simulate(1, seed, steps_per_year=2) for seed in range(3000)]
    onsets = np.array([FIRM.distress_time(scenario) for scenario in scenarios])
    defaults = np.array([scenario.default_time for scenario in scenarios])
    dates = np.array([0.3, 0.5, 1.0])
    for times, exact in (onsets, START.distress_by(dates)), (defaults, 1 - START.survival(dates)):
        errors = (times[:, None] <= dates).mean(axis=0) - exact
        assert (np.abs(errors) < 4 * np.sqrt(exact * (1 - exact) / 3000)).all()
    # The deficit at τ_α has Rayleigh's law, so its square is exponential with mean 2D.
    squares = [scenario.value_at(onset) ** 2 for scenario, onset in zip(scenarios, onsets, strict=True) if onset < 1]
    assert np.mean(squares) == pytest.approx(2 * D, rel=4 / math.sqrt(len(squares)))


def test_a_single_step_has_the_arcsine_law_of_the_last_zero():
    firm = ic.CashBalance(grace=100)
    last_zeros = np.array([firm.simulate(1, seed, steps_per_year=1).times[-2] for seed in range(1500)])
    assert (last_zeros[:, None] < [0.25, 0.5, 0.75]).mean(axis=0) == pytest.approx([1 / 3, 1 / 2, 2 / 3], abs=0.05)


def test_zeros_distress_and_default_are_points_of_the_scenario():
    scenario = FIRM.simulate(3, seed=1155)
    onset = FIRM.distress_time(scenario)
    assert (scenario.values[:-1] * scenario.values[1:] >= 0).all()
    assert {onset, scenario.default_time} <= set(scenario.times)
    assert scenario.value_at(scenario.default_time) == 2 * scenario.value_at(onset)


def test_parameters_only_scale_the_path():
    grid, usual = np.arange(253) / 252, FIRM.simulate(1, seed=3)
    other = ic.CashBalance(grace=0.01, volatility=1e6).simulate(2, seed=3)
    assert other.value_at(grid) == pytest.approx(1e6 * usual.value_at(grid))


def test_bad_input_is_refused():
    with pytest.raises(ValueError, match="grace"):
        ic.CashBalance(grace=0)
    with pytest.raises(ValueError, match="grace=1e-05 needs .* limit"):
        ic.CashBalance(grace=1e-5).simulate(10, seed=0)
    with pytest.raises(ValueError, match="scenario must start"):
        FIRM.azema(ic.Scenario([0, 1], [1, 2]))
    with pytest.raises(ValueError, match="Manager, SignOnly"):
        FIRM.belief(ic.CInvestor(), STORY, 1)
    with pytest.raises(TypeError, match="geometric Brownian"):
        START.claim_price(abs, 1)
