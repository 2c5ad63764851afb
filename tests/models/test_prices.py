import math

import numpy as np
import pandas as pd
import pytest
from firms import FIRMS, PAIRS, survivor
from scipy import integrate, stats

import infocredit as ic
from infocredit import pricing

MODEL = FIRMS["black-cox"][0]
PATH = ic.Scenario([0, 0.5, 1, 2], [100, 80, 90, 60])
BELIEF = MODEL.belief(ic.Delayed(0.5), PATH, 1)


def curve(tenor):
    return 0.01 + 0.02 * (1 - math.exp(-tenor))


@pytest.mark.parametrize("hazard", [1e-4, 0.03, 5, 400])
def test_a_flat_hazard_without_interest_gives_the_credit_triangle(hazard):
    spreads = pricing.cds_spread(lambda s: np.exp(-hazard * s), [0.1, 1, 7.3], 0, 0.4)
    assert spreads == pytest.approx(0.6 * hazard, rel=1e-6)


def test_cds_legs_match_their_definition_under_a_rate_curve():
    default = stats.weibull_min(1.5, scale=6)

    def discount(s):
        return math.exp(-curve(s) * s)

    dates = [*np.arange(0, 2.1, 0.25), 2.1]
    protection = 0.7 * integrate.quad(lambda s: discount(s) * default.pdf(s), 0, 2.1)[0]
    annuity = sum(
        (end - start) * discount(end) * default.sf(end)
        + integrate.quad(lambda s, start=start: (s - start) * discount(s) * default.pdf(s), start, end)[0]
        for start, end in zip(dates, dates[1:], strict=False)
    )
    assert pricing.cds_spread(default.sf, 2.1, curve, 0.3) == pytest.approx(protection / annuity, rel=1e-7)


def test_a_cds_on_mertons_firm_pays_at_the_atom():
    belief = FIRMS["merton"][0].belief(ic.Manager(), PATH, 0)
    alive = stats.norm.cdf((math.log(100 / 85) - 0.03 * 0.9) / (0.4 * math.sqrt(0.9)))
    assert belief.cds_spread([0.5, 0.9, 2]) == pytest.approx(
        [0, 0.6 * (1 - alive) / 0.9, 0.6 * (1 - alive) / (0.9 + 1.1 * alive)]
    )


def test_recovery_is_paid_at_maturity_and_rates_run_from_the_beliefs_date():
    payment = 0.4 + 0.6 * BELIEF.survival(3)
    assert BELIEF.bond_price(3, curve, 0.4) == pytest.approx(math.exp(-2 * curve(2)) * payment)
    assert BELIEF.spread(3, 0.4) == pytest.approx(-math.log(payment) / 2)
    assert BELIEF.cds_spread(3, recovery=0.7) == pytest.approx(BELIEF.cds_spread(3, recovery=0.4) / 2)
    assert BELIEF.spread([1, 3], recovery=1).tolist() == [0, 0]
    timeline = MODEL.timeline(ic.Delayed(0.5), PATH, 3, [1])
    assert timeline.bond_price(curve, 0.4)[0] == pytest.approx(BELIEF.bond_price(3, curve, 0.4))
    assert timeline.spread_with(0.4)[0] == pytest.approx(-math.log(payment) / 2)


def test_a_maturity_of_today_gives_the_limits():
    assert (BELIEF.survival(1), BELIEF.bond_price(1, 0.05)) == (1, 1)
    assert BELIEF.spread(1, 0.25) == BELIEF.cds_spread(1, recovery=0.25) == 0.75 * BELIEF.intensity
    assert BELIEF.cds_spread(1 + 1e-6, recovery=0.25) == pytest.approx(0.75 * BELIEF.intensity, rel=1e-4)


def test_after_default_only_spreads_and_the_default_rate_are_nan():
    dead = MODEL.belief(ic.Delayed(0.5), PATH, 1.9)
    assert (dead.survival(3), dead.intensity, dead.hidden, dead.claim_price(abs, 3)) == (0, 0, None, 0)
    assert dead.bond_price(2.9, 0.05, 0.4) == pytest.approx(0.4 * math.exp(-0.05))
    assert math.isnan(dead.spread(3)) and math.isnan(dead.cds_spread(3))
    frame = MODEL.timeline(ic.Delayed(0.5), PATH, 3, [1, 5 / 3, 2]).to_frame()
    assert frame.isna().sum().to_dict() == dict.fromkeys(frame, 0) | {"spread": 2, "default_rate": 2}
    assert frame.compensator[0] < frame.compensator[1] == frame.compensator[2]


@pytest.mark.parametrize("pair", [pair for pair in PAIRS if not pair.startswith(("cash", "moving"))])
def test_a_claim_to_one_unit_is_the_bond(pair):
    model, observer = PAIRS[pair]
    belief = model.belief(observer, survivor(model, 1), 0.6)
    dates = [0.6, 0.7, 1.5]
    assert belief.claim_price(lambda x: 1, dates, curve) == pytest.approx(belief.bond_price(dates, curve), abs=2e-5)


@pytest.mark.parametrize("pair", PAIRS)
def test_what_is_hidden_has_a_density(pair):
    model, observer = PAIRS[pair]
    hidden = model.belief(observer, survivor(model, 1), 0.62).hidden
    if hidden is None:
        assert isinstance(observer, ic.Manager | ic.CInvestor)
    else:
        assert np.trapezoid(hidden.density, hidden.grid) == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize("observer", [ic.Delayed(0.3), ic.DInvestor(every=0.4), ic.SignOnly()], ids=repr)
@pytest.mark.parametrize("name", ["black-cox", "hidden"])
def test_the_compensator_is_the_integral_of_the_intensity(name, observer):
    model, dates = FIRMS[name][0], np.linspace(0, 1.2, 2401)
    integral = np.trapezoid(model.timeline(observer, PATH, 2, dates).intensity, dates)
    assert model.timeline(observer, PATH, 2, [1.2]).compensator[0] == pytest.approx(integral, rel=2e-3)


@pytest.mark.parametrize("kind", [int, np.array, np.int32, np.float32])
def test_any_single_number_works_and_gives_a_float(kind):
    model = ic.BlackCox(value=kind(100), drift=0.05, volatility=0.4, barrier=kind(70))
    result = model.belief(ic.Delayed(0.5), PATH, kind(1)).survival(kind(3))
    assert type(result) is float and result == BELIEF.survival(3.0)


@pytest.mark.parametrize("kind", [list, tuple, np.array, lambda x: pd.Series(x, index=range(7, 7 + len(x)))])
def test_any_sequence_works_in_any_order(kind):
    path = ic.Scenario(kind([0, 0.5, 1, 2]), kind([100, 80, 90, 60]))
    belief = MODEL.belief(ic.DInvestor(kind([1.5, 0.5])), path, 1)
    assert belief.survival(kind([5, 2, 3])) == pytest.approx([BELIEF.survival(date) for date in (5, 2, 3)])
    shuffled, ordered = (MODEL.timeline(ic.Delayed(0.5), path, 3, kind(dates)) for dates in ([2, 0, 1], [0, 1, 2]))
    np.testing.assert_array_equal(shuffled.to_frame().iloc[[1, 2, 0]], ordered.to_frame())


def test_an_array_of_maturities_keeps_its_shape():
    assert BELIEF.cds_spread([[2, 3], [4, 5]]).shape == (2, 2)
    assert BELIEF.survival([]).shape == BELIEF.cds_spread([]).shape == (0,)
