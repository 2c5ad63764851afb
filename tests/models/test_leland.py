"""The owners' barrier, the wild card, equity, and survival under two lags."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import infocredit as ic

TABLE_1 = ic.Leland(
    value=100,
    drift=0.045,
    volatility=0.3,
    rate=0.08,
    payout=0.035,
    tax=0.3,
    bankruptcy_cost=0.5,
    coupon=13,
    debt_ratio=90 / 65,
)
# A payout that is not rate − drift, and a wild card that matters.
GENERAL = TABLE_1.replace(payout=0.05, volatility=0.5, bankruptcy_cost=0.3, equity_lag=1.0)
FLAT = ic.Scenario([0, 5], [100, 100])


def expected_salvage(firm, seen, debt):
    """The wild card by quadrature over the lognormal true value."""
    share = firm.payout / (firm.rate - firm.drift) * (1 - firm.bankruptcy_cost)
    median = seen * math.exp((firm.drift - firm.volatility**2 / 2) * firm.equity_lag)
    law = stats.lognorm(firm.volatility * math.sqrt(firm.equity_lag), scale=median)
    return integrate.quad(lambda value: share * law.sf(value), debt / share, np.inf)[0]


def test_the_papers_barrier_is_65():
    assert TABLE_1.barrier == pytest.approx(65, rel=1e-14)
    assert TABLE_1.wild_card == 0


@pytest.mark.parametrize("payout", [0, 1e-8])
def test_lelands_1994_firm_has_no_payout(payout):
    firm = TABLE_1.replace(volatility=0.2, rate=0.06, drift=0.06 - payout, payout=payout, tax=0.35, coupon=5)
    assert firm.barrier == pytest.approx(40.625, abs=1e-4)
    assert firm.equity(100) == pytest.approx(46.74, abs=0.005)


def test_the_wild_card_is_a_call_on_the_salvage():
    debt = GENERAL.debt_ratio * GENERAL.barrier
    assert GENERAL.wild_card == pytest.approx(expected_salvage(GENERAL, GENERAL.barrier, debt), rel=1e-7)
    assert GENERAL.equity(20) == pytest.approx(expected_salvage(GENERAL, 20, debt), rel=1e-7)


def test_no_other_barrier_gives_the_owners_more():
    firm, debt = GENERAL, GENERAL.debt_ratio * GENERAL.barrier
    gamma = min(np.roots([0.5**2 / 2, 0.045 - 0.5**2 / 2, -0.08]))
    k, c = 0.05 / 0.035, 0.7 * 13 / 0.08

    def equity(barrier):
        return 100 * k - c + (expected_salvage(firm, barrier, debt) - k * barrier + c) * (100 / barrier) ** gamma

    best = optimize.minimize_scalar(lambda barrier: -equity(barrier), bounds=(10, 50))
    assert firm.barrier == pytest.approx(best.x, rel=1e-4)
    assert firm.equity(100) == pytest.approx(-best.fun, rel=1e-8)


def test_equity_meets_the_wild_card_smoothly():
    below, at, above = GENERAL.equity(GENERAL.barrier + np.array([-1e-4, 0, 1e-4]))
    assert at == pytest.approx(GENERAL.wild_card)
    assert above - at == pytest.approx(at - below, rel=1e-3)
    assert TABLE_1.equity([0, 30, 65]) == pytest.approx([0, 0, 0], abs=1e-12)


def test_policy_maps_other_firms_and_marks_the_impossible():
    firm = TABLE_1.replace(bankruptcy_cost=0.1)
    barriers, wild_cards = firm.policy([0.0, 1.0, 90.0], [[0.3], [1.2]])
    other = firm.replace(equity_lag=1.0, volatility=1.2)
    assert (barriers[1, 1], wild_cards[1, 1]) == pytest.approx((other.barrier, other.wild_card))
    assert np.isnan(barriers).tolist() == [[False, False, True]] * 2
    with pytest.raises(ValueError, match="must broadcast"):
        firm.policy([0, 1], [0.1, 0.2, 0.3])


@pytest.mark.parametrize(("delay", "lag"), [(0, 0), (0.2, 0.6), (0, 0.4), (0.2, 0.2)])
def test_the_four_cases_depend_on_the_asymmetry_alone(delay, lag):
    firm, maturities = TABLE_1.replace(equity_lag=delay), [2.1, 3, 7]
    twin = ic.BlackCox(value=100, drift=0.045, volatility=0.3, barrier=firm.barrier)
    belief, expected = firm.belief(ic.Delayed(lag), FLAT, 2), twin.belief(ic.Delayed(lag - delay), FLAT, 2)
    assert belief.survival(maturities) == pytest.approx(expected.survival(maturities), abs=1e-12)
    assert belief.intensity == pytest.approx(expected.intensity)
    assert firm.has_intensity(ic.Delayed(lag)) == (lag > delay)


def test_default_comes_one_lag_after_the_passage_even_if_the_assets_recover():
    firm = TABLE_1.replace(equity_lag=0.2)
    dip = ic.Scenario([0, 1, 1.1, 2], [100, 30, 150, 150])
    assert firm.default_time(dip) == pytest.approx(0.7)
    assert firm.belief(ic.Manager(), dip, 0.69).alive
    assert firm.belief(ic.Manager(), dip, 0).survival(0.2) == 1
    assert firm.default_time(ic.Scenario([0, 0.6], [100, 58])) == math.inf


@pytest.mark.parametrize("observer", [ic.Manager(), ic.Delayed(1.5)])
@pytest.mark.parametrize(("t", "maturity"), [(0, 0.5), (0.5, 2), (2, 2), (2, 3)])
def test_a_claim_pays_on_the_true_value(observer, t, maturity):
    """It is a barrier claim that ends one lag early, and pays the value of a plain call for the rest."""
    firm = GENERAL.replace(value=45)
    flat, free = ic.Scenario([0, 5], [45, 45]), min(maturity, 1.0)
    deviation = 0.5 * math.sqrt(free)

    def call(value):
        forward = value * math.exp(0.045 * free)
        z = np.log(forward / 40) / deviation + deviation / 2
        return forward * stats.norm.cdf(z) - 40 * stats.norm.cdf(z - deviation)

    twin = ic.BlackCox(value=45, drift=0.045, volatility=0.5, barrier=firm.barrier)
    early = twin.belief(ic.Delayed(getattr(observer, "lag", 1.0) - 1.0), flat, max(t - 1, 0))
    price = firm.belief(observer, flat, t).claim_price(lambda value: np.maximum(value - 40, 0), maturity)
    assert price == pytest.approx(early.claim_price(call, maturity - free), rel=1e-7)


def test_even_the_owners_are_unsure_of_the_value():
    grid, density, name = GENERAL.belief(ic.Manager(), FLAT, 2).hidden
    assert name == "value"
    assert density == pytest.approx(stats.lognorm(0.5, scale=100 * math.exp(0.045 - 0.125)).pdf(grid))
    assert TABLE_1.belief(ic.Manager(), FLAT, 2).hidden is None


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"drift": 0.08}, "drift must be below the rate"),
        ({"debt_ratio": 0.5}, "debt_ratio must be above"),
        ({"equity_lag": 90}, "equity_lag=90 is too long"),
        ({"value": 60}, "value must be above the barrier"),
        ({"equity_lag": -1}, "equity_lag"),
        ({"tax": 1}, "tax"),
        ({"payout": 0}, "payout"),
        ({"bankruptcy_cost": 1.1}, "bankruptcy_cost"),
        ({"coupon": math.nan}, "coupon"),
    ],
)
def test_an_impossible_firm_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        TABLE_1.replace(**changes)


def test_bondholders_cannot_know_more_than_the_owners():
    with pytest.raises(ValueError, match="lag must be at least equity_lag"):
        GENERAL.belief(ic.Delayed(0.5), FLAT, 1)
    assert TABLE_1.replace(equity_lag=3 * 0.1).belief(ic.Delayed(0.3), FLAT, 1).intensity == 0
