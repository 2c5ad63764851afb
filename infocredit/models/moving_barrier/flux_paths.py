"""The histories of `flux.py` on the move: each gap is a Brownian bridge, drawn from kink to kink of its barrier.

Most histories have a ramp or two and a few have many, so ramps and kinks are laid end to end, each with its `owner`.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from infocredit import brownian
from infocredit._validation import Flags, Floats, Indices
from infocredit.models.moving_barrier.flux_draws import FluxDraws
from infocredit.models.moving_barrier.gap import Gap
from infocredit.models.moving_barrier.particles import draw_above_zero
from infocredit.numerics.quadrature import row_sums

SHORTEST = 1e-18


class Ramps(NamedTuple):
    """Each lifts its owner's barrier at a constant rate, its slope, from its start to its end."""

    owner: Indices
    starts: Floats
    ends: Floats
    slopes: Floats

    @classmethod
    def joined(cls, parts: Iterable[Sequence[Any]]) -> "Ramps":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def of(self, kept: Flags) -> "Ramps":
        """Those of the histories that are `kept`, which get new numbers."""
        which = kept[self.owner].nonzero()[0]
        return Ramps((kept.cumsum() - 1)[self.owner[which]], self.starts[which], self.ends[which], self.slopes[which])

    def lifts(self, dates: Floats) -> Floats:
        """How far each history's ramps have lifted its barrier by its date."""
        years = np.maximum(np.minimum(dates[self.owner], self.ends) - self.starts, 0.0)
        return row_sums(self.owner, self.slopes * years, dates.size)


class Paths:
    """Histories that have these `gaps` on their `dates`, and run to their `ends`. `numbers` say which draws they use.

    A barrier here is the trend and the `ramps`, without its Brownian part. `knots` are the owners and the dates of the
    trend's own kinks.
    """

    def __init__(
        self,
        gap: Gap,
        draws: FluxDraws,
        numbers: Indices,
        dates: Floats,
        ends: Floats,
        gaps: Floats,
        ramps: Ramps,
        knots: tuple[Indices, Floats],
    ) -> None:
        self._gap, self._draws, self._numbers, self._ramps = gap, draws, numbers, ramps
        self.dates, self.gaps, self._moves = dates.copy(), gaps, np.zeros(gaps.size, np.intp)
        self._lifts, self._barriers = np.zeros(gaps.size), gap.trend_at(dates)
        under_way = ramps.starts <= dates[ramps.owner]
        self._slopes = row_sums(ramps.owner, ramps.slopes * under_way, gaps.size)
        # Each history's kinks in order, with the change of slope at each. Its end closes the list.
        starting = (~under_way & (ramps.starts < ends[ramps.owner])).nonzero()[0]
        ending = (ramps.ends < ends[ramps.owner]).nonzero()[0]
        owner = np.concatenate([ramps.owner[starting], ramps.owner[ending], knots[0], np.arange(gaps.size)])
        kinks = np.concatenate([ramps.starts[starting], ramps.ends[ending], knots[1], ends])
        turns = np.concatenate([ramps.slopes[starting], -ramps.slopes[ending], np.zeros(knots[0].size + gaps.size)])
        shares = (kinks - dates[owner]) / (2 * (ends - dates))[owner]
        shares[-gaps.size :] = 0.75  # last, whatever rounding says
        order = (owner + shares).argsort(kind="stable")  # which is quick on these few long runs
        self._kinks, self._turns = kinks[order], turns[order]
        self._next = (counts := np.bincount(owner)).cumsum() - counts

    def barriers_at(self, dates: Floats) -> Floats:
        return self._ramps.lifts(dates) + self._gap.trend_at(dates)

    def draw_above_zero(self, who: Indices, means: Floats, deviations: Floats) -> tuple[Floats, Floats]:
        """Positive draws in place of normal ones, and their importance weights in logarithms.

        A path that stays above zero moves like the length of a three-dimensional one, so that length is drawn. Under a
        straight barrier its weight cancels the bridge probabilities, however many steps there are.
        """
        normals, radii = self._draws.moves(moves := self._moves[who], self._numbers[who])
        self._moves[who] = moves + 1
        centres = np.maximum(means, 1e-100)
        drawn = np.sqrt(np.square(centres + deviations * normals) + np.square(deviations * radii))
        logs = np.log(centres / (drawn * brownian.bridge_survival(centres, drawn, np.square(deviations))))
        if (below := (means <= 1e-100).nonzero()[0]).size:
            drawn[below], logs[below] = draw_above_zero(means[below], deviations[below], ndtr(normals[below]))
        return drawn, logs

    def through_kinks(self, ends: Floats, targets: Floats) -> Floats:
        """Move to the last kink before the `ends`, where gap plus barrier must reach `targets`.

        Returns the log probability of staying above zero so far.
        """
        logs, who = np.zeros(targets.size), np.arange(targets.size)
        while (who := who[self._kinks[self._next[who]] < ends[who]]).size:
            places, starts, gaps, slopes = self._next[who], self.dates[who], self.gaps[who], self._slopes[who]
            kinks = self._kinks[places]
            spans, share = np.maximum(kinks - starts, SHORTEST), (kinks - starts) / (ends[who] - starts)
            lifts = self._lifts[who] + slopes * (kinks - starts)
            barriers = lifts + self._gap.trend_at(kinks)
            means = (1 - share) * (gaps + self._barriers[who]) + share * targets[who] - barriers
            moved, log_weight = self.draw_above_zero(who, means, np.sqrt(spans * (1 - share) + 1e-30))
            logs[who] += log_weight + brownian.safe_log(brownian.bridge_survival(gaps, moved, spans))
            self.dates[who], self.gaps[who], self._barriers[who], self._lifts[who] = kinks, moved, barriers, lifts
            self._slopes[who], self._next[who] = slopes + self._turns[places], places + 1
        return logs

    def arrive(self, ends: Floats, gaps: Floats) -> None:
        """Go on from the last kink to the `ends`."""
        self._lifts += self._slopes * (ends - self.dates)
        self.dates, self.gaps, self._barriers = ends.copy(), gaps, self._lifts + self._gap.trend_at(ends)
