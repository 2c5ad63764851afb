"""How a firm dies in each world. A model hands one of these to `draw_worlds`."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from infocredit._validation import DATE_TOLERANCE, Floats
from infocredit.numerics.dates import count_until, latest_index
from infocredit.redrawing.dice import Dice, Purpose
from infocredit.redrawing.pasts import Motion, Past
from infocredit.redrawing.touches import reach_share, stays_short_of, touch_share, touches
from infocredit.scenario import Scenario


class Histories(NamedTuple):
    """A block of worlds."""

    #: From the end of the watched part on.
    values: Floats
    #: On all dates. One row stands for every date, and one column for every world.
    barriers: Floats
    #: A date past the last one counts as none.
    default_times: Floats


@dataclass(frozen=True)
class Sampler(ABC):
    """Draws histories of a firm whose value follows `motion`, given the observer's `past`."""

    motion: Motion
    past: Past

    @cached_property
    def watched(self) -> Scenario:
        """The part of the path that all worlds share."""
        return self.past.watched(self.motion)

    def dates(self, horizon: float) -> Floats:
        """The dates that the worlds must have for their default to be exact."""
        return np.empty(0)

    @abstractmethod
    def draw(self, times: Floats, dice: Dice) -> Histories:
        """Worlds on `times`, which run from 0."""

    def unseen(self, times: Floats) -> Floats:
        """Those of `times` from the end of the watched part on."""
        return times[np.searchsorted(times, self.watched.horizon) :]


@dataclass(frozen=True)
class DebtDue(Sampler):
    """Default comes at `maturity` if the value is then below `debt`."""

    debt: float
    maturity: float

    def dates(self, horizon: float) -> Floats:
        return np.array([self.maturity])

    def draw(self, times: Floats, dice: Dice) -> Histories:
        unseen = self.unseen(times)
        values = self.motion.value(self.past.redraw(self.motion, unseen, dice))
        if self.maturity < unseen[0]:
            due = np.full(dice.count, self.watched.value_at(self.maturity))
        else:
            due = values[latest_index(unseen, self.maturity)]
        return Histories(values, np.array([[self.debt]]), np.where(due < self.debt, self.maturity, np.inf))


@dataclass(frozen=True)
class FirstPassage(Sampler):
    """Default comes `delay` years after the value first falls to a barrier.

    The `barrier` is a number, or a function that draws a row of thresholds for each period between the `resets`. On the
    date t it has grown by the factor exp(`growth`·t).
    """

    barrier: float | Callable[[Dice], Floats]
    resets: tuple[float, ...] = ()
    growth: float = 0.0
    delay: float = 0.0

    def dates(self, horizon: float) -> Floats:
        return np.array(self.resets)

    def draw(self, times: Floats, dice: Dice) -> Histories:
        thresholds = self.barrier(dice) if callable(self.barrier) else np.array([[self.barrier]])
        unseen = self.unseen(times)
        levels = self.past.redraw(self.motion, unseen, dice)
        passages = np.minimum(
            self._watched_passages(times[: times.size - unseen.size + 1], thresholds),
            self._unseen_passages(unseen, levels, thresholds, dice),
        )
        barriers = thresholds[count_until(self.resets, times)] if self.resets else thresholds
        if self.growth:
            barriers = barriers * self._grown(times)[:, None]
        return Histories(self.motion.value(levels), barriers, passages + self.delay)

    def _grown(self, times: Floats) -> Floats:
        return np.exp(np.clip(self.growth * times, -500.0, 500.0))

    def _watched_passages(self, times: Floats, thresholds: Floats) -> Floats:
        """The watched path is made of straight lines, so a threshold is reached at the first record low below it."""
        values = self.watched.value_at(times) / self._grown(times)
        firsts = [0, *latest_index(times, [date for date in self.resets if date <= times[-1] + DATE_TOLERANCE])]
        passages = np.full(thresholds.shape[1], np.inf)
        for first, last, threshold in zip(firsts, [*firsts[1:], times.size - 1], thresholds, strict=False):
            end = first + np.searchsorted(-np.minimum.accumulate(values[first : last + 1]), -threshold)
            reached = np.flatnonzero((end <= last) & np.isinf(passages))
            end, start = end[reached], np.maximum(end[reached] - 1, first)
            beyond = (threshold[reached] - values[end]) / np.where(start < end, values[start] - values[end], 1.0)
            passages[reached] = times[end] - beyond * (times[end] - times[start])
        return passages

    def _unseen_passages(self, times: Floats, levels: Floats, thresholds: Floats, dice: Dice) -> Floats:
        floors = self.motion.level(thresholds)
        floors = floors[count_until(self.resets, times)] if self.resets else floors
        gaps = levels - floors
        if self.growth:
            gaps -= (self.growth / self.motion.volatility) * times[:, None]
        # A step that ends on a reset still has the old threshold.
        ends = gaps[1:] + np.diff(floors, axis=0) if self.resets else gaps[1:]
        sides = self.past.sides(times)
        return first_touch(times, gaps, ends, dice, (sides, -floors[0]) if sides.any() else None)


def first_touch(
    times: Floats, gaps: Floats, ends: Floats, dice: Dice, confined: tuple[Floats, Floats] | None = None
) -> Floats:
    """When standard Brownian bridges from the `gaps` on `times` to the `ends` of their steps first reach 0, or inf.

    Where the path's side of its start is known, `confined` holds those sides and how far below the start 0 lies.
    """
    passages = np.where(gaps[-1] <= 0, times[-1], np.inf)
    if times.size == 1:
        return passages
    spans, starts = np.diff(times), gaps[:-1]
    exponentials = dice.exponentials(Purpose.TOUCHES, times)
    touched = touches(starts, ends, spans[:, None], exponentials)
    sides, depths = confined or (np.zeros(spans.size), np.zeros(1))
    depths = np.broadcast_to(depths, dice.count)
    if confined:
        touched[sides != 0] = False
        below = np.flatnonzero(sides < 0)
        rows, worlds = np.nonzero(starts[below] * ends[below] < 20 * spans[below, None])
        steps, depth = below[rows], depths[worlds]
        stays = stays_short_of(depth, depth - starts[steps, worlds], depth - ends[steps, worlds], spans[steps])
        touched[steps, worlds] = -np.expm1(-exponentials[steps, worlds]) >= stays
    touched |= starts <= 0
    worlds = np.flatnonzero(touched.any(axis=0))
    steps = touched.argmax(axis=0)[worlds]
    start, end, span = np.maximum(starts[steps, worlds], 0.0), ends[steps, worlds], spans[steps]
    normals, uniforms = dice.normals(Purpose.TOUCH_DATE, 1)[0, worlds], dice.uniforms(Purpose.TOUCH_DATE, 1)[0, worlds]
    shares = touch_share(start, end, span, normals, uniforms)
    if (low := (sides[steps] < 0) & (start > 0)).any():
        depth = depths[worlds[low]]
        shares[low] = reach_share(depth, depth - start[low], depth - end[low], span[low], uniforms[low])
    passages[worlds] = times[steps] + shares * span
    return passages


@dataclass(frozen=True)
class SuddenDeath(Sampler):
    """A `firm` that also dies at an independent exponential time with this `rate`."""

    firm: Sampler
    rate: float

    @classmethod
    def of(cls, firm: Sampler, rate: float) -> "SuddenDeath":
        return cls(firm.motion, firm.past, firm, rate)

    def dates(self, horizon: float) -> Floats:
        return self.firm.dates(horizon)

    def draw(self, times: Floats, dice: Dice) -> Histories:
        histories = self.firm.draw(times, dice)
        if self.rate < 1e-300:
            return histories
        sudden = dice.exponentials(Purpose.SUDDEN_DEFAULT, 1, part=self._clocks)[0] / self.rate
        return histories._replace(default_times=np.minimum(histories.default_times, sudden))

    @property
    def _clocks(self) -> int:
        """A firm that is wrapped twice has two independent clocks."""
        return 1 + (self.firm._clocks if isinstance(self.firm, SuddenDeath) else 0)
