"""The numbers and sights that lesson 10 promises, on the lesson's own tournament."""

import numpy as np
import pytest
from infocredit_widgets import CompareWidget, ForecastGame
from lesson_support import run_cells
from scipy import stats


@pytest.fixture(scope="module")
def tournament():
    return run_cells("10", "progress = ", "score_gaps = ")


def interval(sample):
    return np.mean(sample) - 2 * stats.sem(sample), np.mean(sample) + 2 * stats.sem(sample)


def test_the_manager_despairs_of_a_firm_that_survives(prose):
    assert "CompareWidget(reports=1, lag=0.5, t=0.6, seed=208)" in prose("10")
    widget = CompareWidget(reports=1, lag=0.5, t=0.6, seed=208)
    manager, *others = (widget.belief(watcher).survival(3) for watcher in widget.watchers())
    assert manager < 0.2
    assert min(others) > 2 * manager
    assert widget.scenario().default_time == np.inf
    widget.close()


def test_the_game_is_played_on_the_tournaments_firm(tournament):
    game = ForecastGame(reports=1, lag=0.5, t=1.9)
    assert repr(game.model).replace(".0", "") == repr(tournament["firm"]).replace(".0", "")
    assert game["maturity"] == tournament["maturity"]
    game.close()


def test_everybody_is_right_on_average_and_bin_by_bin(tournament, prose):
    assert f"We simulate {tournament['firms']:,} independent firms" in prose("10")
    assert "edges = [0, 0.4, 0.6, 0.8, 0.9, 0.95, 1]" in prose("10")
    survived, covered = tournament["survived"], []
    low, high = interval(survived)
    for forecasts in tournament["said"].values():
        assert low < forecasts.mean() < high
        bins = np.digitize(forecasts, [0.4, 0.6, 0.8, 0.9, 0.95])
        for members in (bins == index for index in range(6) if (bins == index).sum() >= 10):
            covered.append(stats.binomtest(int(survived[members].sum()), int(members.sum()), forecasts[members].mean()))
    assert sum(test.pvalue < 0.05 for test in covered) <= stats.binom.ppf(0.95, len(covered), 0.05)


def test_the_manager_is_sharpest(tournament):
    said = tournament["said"]
    assert max(said, key=lambda name: said[name].var()) == "Manager"
    assert said["Manager"].min() < 0.1
    assert (said["Manager"] > 0.95).mean() > 0.5
    assert said["D-investor"].min() > 0.7


def test_paired_gaps_are_clear_and_obey_pythagoras(tournament):
    fines = tournament["fines"]
    assert interval(fines["Manager"])[1] > interval(fines["C-investor"])[0]
    for name in tournament["rivals"]:
        gaps, disagreements = tournament["score_gaps"][name], tournament["disagreements"][name]
        assert interval(gaps)[0] > 0
        assert interval(gaps)[0] < interval(disagreements)[1]
        assert interval(disagreements)[0] < interval(gaps)[1]
        assert stats.sem(gaps) > 2 * stats.sem(disagreements)


def test_one_fresh_bit_goes_a_long_way(tournament):
    fines = tournament["fines"]
    assert interval(fines["D-investor"] - fines["Sign only"])[0] > 0
    low, high = interval(fines["Sign only"] - fines["C-investor"])
    assert low < 0 < high


def test_the_lead_changes_hands(tournament):
    def gap(t):
        survived, said = tournament["results"](t)
        return interval((survived - said["D-investor"]) ** 2 - (survived - said["Delayed"]) ** 2)

    assert gap(1.1)[1] < 0 < gap(1.9)[0]


@pytest.mark.parametrize(("stated", "words"), [(1.0, "so {:.2f} on average"), (0.8, "= {:.2f}$"), (0.7, "= {:.2f}$")])
def test_expected_fines(stated, words, prose):
    assert words.format(0.8 * (1 - stated) ** 2 + 0.2 * stated**2) in prose("10")
