"""More information, taken to the limit, gives the better-informed observer."""

import numpy as np
import pytest
from firms import ASSETS, FIRMS
from scipy import stats

import infocredit as ic

PATH = ic.Scenario([0, 0.3, 0.6, 0.9, 1.2], [100, 82, 110, 90, 84])
MATURITIES = [1.3, 2, 5]


def distance(one, other):
    return np.abs(one.survival(MATURITIES) - other.survival(MATURITIES)).max()


def assert_closes_in(model, observers, target, last):
    distances = [distance(model.belief(observer, PATH, 1.2), model.belief(target, PATH, 1.2)) for observer in observers]
    assert distances == sorted(distances, reverse=True)
    assert distances[-1] < last


@pytest.mark.parametrize("name", ["black-cox", "hidden", "switching"])
def test_a_vanishing_lag_gives_the_c_investor(name):
    assert_closes_in(FIRMS[name][0], [ic.Delayed(lag) for lag in (0.1, 1e-3, 1e-6, 0)], ic.CInvestor(), 1e-12)


@pytest.mark.parametrize("name", ["hidden", "switching"])
def test_dense_reports_give_the_c_investor(name):
    # Bridges dip about σ√Δ below the reports, so a hundred times the reports gain one digit.
    assert_closes_in(
        FIRMS[name][0], [ic.DInvestor(every=step) for step in (0.15, 0.01, 1e-4)], ic.CInvestor(), 2.5 * 0.4 * 1e-4**0.5
    )


def test_vanishing_noise_gives_the_d_investor():
    readers = [ic.Noisy([0.3, 0.9], noise, reports=[82, 90]) for noise in (0.1, 0.01, 1e-4)]
    assert_closes_in(FIRMS["black-cox"][0], readers, ic.DInvestor([0.3, 0.9]), 1e-6)


@pytest.mark.parametrize("observer", FIRMS["hidden"][1][1:], ids=repr)
def test_a_very_narrow_law_gives_black_cox(observer):
    narrow = ic.RandomBarrier(**ASSETS, laws=[stats.lognorm(1e-5, scale=70)])
    known, hidden = (model.belief(observer, PATH, 1.1) for model in (FIRMS["black-cox"][0], narrow))
    assert distance(known, hidden) < 1e-6
    assert hidden.intensity == pytest.approx(known.intensity, rel=1e-4)
    for payoff in lambda x: np.maximum(x - 90, 0), lambda x: x > 95:
        assert hidden.claim_price(payoff, [1.1, 2]) == pytest.approx(known.claim_price(payoff, [1.1, 2]), rel=1e-5)
