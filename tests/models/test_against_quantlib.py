import numpy as np
import pytest
import QuantLib as ql

import infocredit as ic

TODAY, DAYS = ql.Date(1, 1, 2021), ql.SimpleDayCounter()
ql.Settings.instance().evaluationDate = TODAY
START = ic.Scenario([0], [100])
SETTINGS = [(70, 0.05, 0.25), (90, 0.02, 0.15), (40, 0.08, 0.6)]


def flat(rate):
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, DAYS))


def process(rate, volatility):
    surface = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), volatility, DAYS))
    return ql.BlackScholesProcess(ql.QuoteHandle(ql.SimpleQuote(100)), flat(rate), surface)


def after(months):
    return TODAY + ql.Period(months, ql.Months)


def npv(instrument, engine):
    instrument.setPricingEngine(engine)
    return instrument.NPV()


def no_touch(barrier, rate, volatility, months):
    payoff, exercise = ql.CashOrNothingPayoff(ql.Option.Call, 0, 1), ql.AmericanExercise(TODAY, after(months), True)
    option = ql.BarrierOption(ql.Barrier.DownOut, barrier, 0, payoff, exercise)
    return npv(option, ql.AnalyticBinaryBarrierEngine(process(rate, volatility))) * np.exp(rate * months / 12)


def belief(barrier, rate, volatility):
    return ic.BlackCox(value=100, drift=rate, volatility=volatility, barrier=barrier).belief(ic.Manager(), START, 0)


@pytest.mark.parametrize("setting", SETTINGS)
def test_first_passage_survival(setting):
    expected = [no_touch(*setting, months) for months in (1, 12, 60, 360)]
    assert belief(*setting).survival([1 / 12, 1, 5, 30]) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("setting", SETTINGS)
def test_down_and_out_call(setting):
    barrier, rate, volatility = setting
    payoff = ql.PlainVanillaPayoff(ql.Option.Call, 90)
    option = ql.BarrierOption(ql.Barrier.DownOut, barrier, 0, payoff, ql.EuropeanExercise(after(24)))
    expected = npv(option, ql.AnalyticBarrierEngine(process(rate, volatility)))
    assert belief(*setting).claim_price(lambda x: max(x - 90, 0), 2, rate) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("setting", SETTINGS)
def test_merton_debt(setting):
    debt, rate, volatility = setting
    put = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, debt), ql.EuropeanExercise(after(36)))
    expected = debt * np.exp(-3 * rate) - npv(put, ql.AnalyticEuropeanEngine(process(rate, volatility)))
    model = ic.Merton(value=100, drift=rate, volatility=volatility, debt=debt, maturity=3)
    equity = model.belief(ic.Manager(), START, 0).claim_price(lambda x: x - debt, 3, rate)
    assert 100 - equity == pytest.approx(expected, abs=1e-8)


def test_cds_spread():
    months = range(1, 62)
    survival = [1.0, *(no_touch(70, 0.05, 0.25, month) for month in months)]
    curve = ql.SurvivalProbabilityCurve([TODAY, *map(after, months)], survival, DAYS)
    schedule = ql.MakeSchedule(TODAY, after(60), ql.Period(ql.Quarterly), calendar=ql.NullCalendar())
    cds = ql.CreditDefaultSwap(ql.Protection.Buyer, 1, 0.01, schedule, ql.Unadjusted, DAYS)
    handle = ql.DefaultProbabilityTermStructureHandle(curve)
    cds.setPricingEngine(ql.IntegralCdsEngine(ql.Period(1, ql.Days), handle, 0.4, flat(0.05)))
    assert belief(70, 0.05, 0.25).cds_spread(5, 0.05) == pytest.approx(cds.fairSpread(), abs=0.5e-4)


def test_the_published_figures():
    firm = belief(70, 0.05, 0.25)
    assert firm.survival(5) == pytest.approx(0.53221523, abs=5e-9)
    assert firm.claim_price(lambda x: np.maximum(x - 90, 0), 2, 0.05) == pytest.approx(23.4671, abs=5e-5)
    assert firm.cds_spread(5, 0.05, 0.4) == pytest.approx(803.7e-4, abs=0.5e-4)
