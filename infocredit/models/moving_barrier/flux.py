"""The density of default with jumps, by importance sampling of histories that default on the date in question.

It is the flux of probability through the barrier: ½f′(0), where f is the density of a survivor's gap. Hardly any of the
filter's particles reach the barrier on a given date, so their flux is mostly noise. Here every history does. It starts
from a particle of an earlier report and draws its jumps, most often with an extra one that is recent and of about the
fatal size. Given the jumps, the gap is a Brownian bridge to zero. So

    flux = E[density of a final gap of 0 × ½ ∂P(the bridge survives)/∂(final gap) / the jumps' likelihood ratio].

This is no use of the particle filter: each history is tied to its end before it moves, so its first weight already
knows its future, and there is nothing for resampling to learn on the way.

Arrays have an entry for each pair of a date and a history, date after date. `flux_paths.py` moves the bridges.
"""

import math
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from infocredit import brownian
from infocredit._validation import Flags, Floats, Indices
from infocredit.models.moving_barrier.flux_draws import AGE, KIND, SIZE, START, FluxDraws
from infocredit.models.moving_barrier.flux_paths import SHORTEST, Paths, Ramps
from infocredit.models.moving_barrier.gap import LARGEST, Gap
from infocredit.models.moving_barrier.particles import Particles
from infocredit.numerics.particle_filter import relative_weights
from infocredit.numerics.quadrature import log_sum, row_sums

#: The shares of histories with an extra jump of about the fatal size, with one of any size, and with none.
_AIMED, _UNAIMED, _PLAIN = 0.625, 0.125, 0.25
_LOOK_BACK = 3.0  # ramps, so that the jumps which matter most are drawn here and not taken from the filter
_MOST_REPORTS = 8  # to look back over
_LEAST_LOG_SURVIVAL = -3.0  # over those reports: past it the histories would need the filter's resampling
#: A date gets the second half of the histories only if the first leaves a relative error above this over their
#: count: 6% for the fewest. The error of Sobol points falls almost that fast.
_ERROR_WANTED = 64
_GROUPS = 8  # of consecutive Sobol points, whose spread gives that error
_PAIRS = 8_192  # of a date and a history, evaluated at once
#: A history whose first weight is under this share of the mean goes on only by chance, with its weight raised to it.
_SLIGHT = 0.05


class Report(NamedTuple):
    """The filter's particles on a report date, with the assets' rise and the log of survival since the last one."""

    particles: Particles
    rise: float = 0.0
    log_survival: float = 0.0


def worth_keeping(reports: Sequence[Report], ramp: float) -> tuple[Report, ...]:
    """Those of the reports so far to which the histories may yet look back."""
    earliest = reports[-1].particles.date - _LOOK_BACK * ramp
    needed = 1 + sum(report.particles.date > earliest for report in reports)
    return tuple(reports[-min(needed, _MOST_REPORTS + 1) :])


class _Route(NamedTuple):
    """The way to one date, from the `particles` on an earlier report date, which is the first of the `days`.

    From day to day the gap gains a normal amount, with these `gains` and `variances`, less the barrier's rise.
    """

    particles: Particles
    days: list[float]
    gains: list[float]
    variances: list[float]
    #: Over the reports on the way.
    log_survival: float


def log_flux(gap: Gap, draws: FluxDraws, questions: Sequence[tuple[Sequence[Report], float]]) -> tuple[Floats, Floats]:
    """For each pair of reports and a date: ln of the density of default on it, given survival to the last report.

    With it comes its standard error.
    """
    # Jumps that drown in the Brownian motion need no looking back.
    ramp = draws.jumps.ramp * (draws.typical_size > gap.volatility * math.sqrt(draws.jumps.ramp))
    routes = [_route(gap, reports[_first_report(reports, date, ramp) :], date) for reports, date in questions]

    def steps(row: int) -> int:
        return len(routes[row].gains)

    def by_group(rows: Indices, histories: slice) -> Floats:
        """ln of each group's mean weight, for the dates in `rows`. Those with as many steps are taken at once."""
        logs, at_once = np.empty((len(routes), _GROUPS)), max(_PAIRS // (histories.stop - histories.start), 1)
        for _, group in groupby(sorted(rows.tolist(), key=steps), steps):
            alike = list(group)
            for part in (alike[first : first + at_once] for first in range(0, len(alike), at_once)):
                weights = _log_weights(gap, draws, [routes[row] for row in part], histories)
                logs[part] = log_sum(weights.reshape(len(part), _GROUPS, -1))
        return logs[rows] - math.log((histories.stop - histories.start) / _GROUPS)

    half = draws.count // 2
    groups = by_group(np.arange(len(routes)), slice(0, half))
    logs, errors = _mean_and_relative_error(groups)
    if (rough := np.flatnonzero(errors > _ERROR_WANTED / draws.count)).size:
        groups = np.hstack([groups[rough], by_group(rough, slice(half, draws.count))])
        logs[rough], errors[rough] = _mean_and_relative_error(groups)
    return logs, errors


def _mean_and_relative_error(logs: Floats) -> tuple[Floats, Floats]:
    count = logs.shape[1]
    log_means = log_sum(logs) - math.log(count)
    return log_means, np.exp(np.minimum(logs - log_means[:, None], 9.0)).std(axis=1, ddof=1) / math.sqrt(count)


def _first_report(reports: Sequence[Report], date: float, ramp: float) -> int:
    """The index of the report at which the histories for `date` start."""
    first = latest = len(reports) - 1 - (reports[-1].particles.date >= date)
    while first and reports[first].particles.date > date - _LOOK_BACK * ramp:
        if len(reports) - first >= _MOST_REPORTS:
            # Reports so dense that these do not span one ramp are not worth the walk.
            return first if reports[first].particles.date <= date - ramp else latest
        if sum(report.log_survival for report in reports[first:]) < _LEAST_LOG_SURVIVAL:
            break
        first -= 1
    return first


def _route(gap: Gap, reports: Sequence[Report], date: float) -> _Route:
    days, gains = [report.particles.date for report in reports], [report.rise for report in reports[1:]]
    variances = [gap.hidden_share * (end - start) for start, end in pairwise(days)]
    if (unseen := date - days[-1]) > 0:
        days, gains, variances = [*days, date], [*gains, gap.asset_drift * unseen], [*variances, unseen]
    return _Route(reports[0].particles, days, gains, variances, sum(report.log_survival for report in reports[1:]))


def _log_weights(gap: Gap, draws: FluxDraws, routes: Sequence[_Route], histories: slice) -> Floats:
    """ln of each history's estimate of the flux, for `routes` of as many steps."""
    count = histories.stop - histories.start
    # A row for each day or step, and a column for each date.
    days, gains, variances = (np.array(part).T for part in list(zip(*routes, strict=True))[1:4])
    gaps, under_way = _starts(routes, draws.uniforms(START)[histories])
    still = gains.sum(axis=0) - gap.trend_between(days[0], days[-1])
    means = gaps + still.repeat(count) - under_way.lifts(days[-1].repeat(count))
    new, log_weights = _draw_ramps(gap, draws, histories, days[0], days[-1], means, np.sqrt(variances.sum(axis=0)))
    kept, log_weights = _russian_roulette(log_weights.reshape(len(routes), count), draws.for_roulette[histories])
    result = np.full(kept.size, -math.inf)
    if not log_weights.size:
        return result

    route, number = np.divmod(kept.nonzero()[0], count)
    ramps = Ramps.joined([under_way, new]).of(kept)
    knots = _knots(gap, routes, route)
    days, gains, variances = (part.take(route, axis=1) for part in (days, gains, variances))
    paths = Paths(gap, draws, histories.start + number, days[0], days[-1], gaps[kept], ramps, knots)
    log_weights += _log_slope_of_survival(paths, days, gains, variances)
    result[kept] = log_weights - np.array([each.log_survival for each in routes])[route]
    return result


def _log_slope_of_survival(paths: Paths, days: Floats, gains: Floats, variances: Floats) -> Floats:
    """Bridge the `paths` to a gap of zero on the last of `days`: ln ½ ∂P(the bridge survives)/∂(final gap)."""
    logs, everyone, last = np.zeros(paths.gaps.size), np.arange(paths.gaps.size), paths.barriers_at(days[-1])
    for step, end in enumerate(days[1:-1]):
        before, after = paths.barriers_at(days[step]), paths.barriers_at(end)
        share = variances[step] / variances[step:].sum(axis=0)
        miss = paths.gaps + gains[step:].sum(axis=0) - (last - before)
        means = paths.gaps + gains[step] - (after - before) - share * miss
        deviations = np.sqrt(np.maximum(variances[step] * (1 - share), SHORTEST))
        gaps, log_weights = paths.draw_above_zero(everyone, means, deviations)
        logs += log_weights + paths.through_kinks(end, gaps + after)
        logs += brownian.safe_log(brownian.bridge_survival(paths.gaps, gaps, np.maximum(end - paths.dates, SHORTEST)))
        paths.arrive(end, gaps)
    logs += paths.through_kinks(days[-1], last)
    # From the last kink on the bridge probability is zero, and this is half its slope.
    return logs + brownian.safe_log(paths.gaps / np.maximum(days[-1] - paths.dates, SHORTEST))


def _starts(routes: Sequence[_Route], uniforms: Floats) -> tuple[Floats, Ramps]:
    """The gaps, and the ramps under way, of a particle for each history. One of the `uniforms` draws it."""
    gaps, ramps, particles = [], [], None
    for index, route in enumerate(routes):
        if route.particles is not particles:
            particles = route.particles
            totals = relative_weights(particles.log_weights).cumsum()
            chosen = totals.searchsorted(uniforms * totals[-1])
            slot, owner = particles.ramp_slopes.take(chosen, axis=1).nonzero()
            ends, slopes = particles.ramp_ends[slot, chosen[owner]], particles.ramp_slopes[slot, chosen[owner]]
            drawn, starts = particles.gaps[chosen], np.full(owner.size, particles.date)
        gaps.append(drawn)
        ramps.append((owner + index * uniforms.size, starts, ends, slopes))
    return np.concatenate(gaps), Ramps.joined(ramps)


def _knots(gap: Gap, routes: Sequence[_Route], route: Indices) -> tuple[Indices, Floats]:
    """The owners and the dates of a curved trend's kinks, for histories that are each on their `route`."""
    owners, dates = [np.empty(0, np.intp)], [np.empty(0)]
    for index, each in enumerate(routes if gap.straight_drift is None else ()):
        who, knots = np.flatnonzero(route == index), np.setdiff1d(gap.pieces(each.days[0], each.days[-1]), each.days)
        owners.append(who.repeat(knots.size))
        dates.append(np.tile(knots, who.size))
    return np.concatenate(owners), np.concatenate(dates)


def _russian_roulette(log_weights: Floats, uniforms: Floats) -> tuple[Flags, Floats]:
    """Which histories go on, and their log weights. No row's mean changes on average."""
    least = log_sum(log_weights)[:, None] + math.log(_SLIGHT / uniforms.size)
    kept = log_weights > least + np.log(uniforms)
    return kept.ravel(), np.maximum(log_weights, least)[kept]


def _draw_ramps(
    gap: Gap, draws: FluxDraws, histories: slice, starts: Floats, dates: Floats, means: Floats, deviations: Floats
) -> tuple[Ramps, Floats]:
    """The new ramps from `starts` to `dates`, and ln of each history's density of a final gap of 0 over its likelihood.

    Without new ramps, the final gaps would be normal with these `means`, and with one of `deviations` for each date.
    """
    jumps, ramp, spans, pairs = draws.jumps, draws.jumps.ramp, dates - starts, means.size
    count, (age, size, kind) = pairs // dates.size, (draws.uniforms(each)[histories] for each in (AGE, SIZE, KIND))
    # The extra jumps come first, date after date. Their ages have a density in proportion to (age + ramp)⁻².
    has_extra, firsts = (kind >= _PLAIN).nonzero()[0], np.arange(0, pairs, count)[:, None]
    reach, past = (spans / (spans + ramp))[:, None] * age[has_extra], draws.past_jumps(spans, histories)
    owner = np.concatenate([(firsts + has_extra).ravel(), past.owner])
    ages = np.concatenate([(ramp * reach / (1 - reach)).ravel(), past.ages])
    sizes, densities = (
        np.concatenate([*[extra[histories][has_extra]] * dates.size, earlier])
        for extra, earlier in zip(draws.extra_jumps, (past.sizes, past.densities), strict=True)
    )
    risen = np.minimum(np.maximum(ages / ramp, 1e-12), 1.0) / gap.volatility  # by the date, for a size of 1

    aimed = np.tile(kind[has_extra] >= _PLAIN + _UNAIMED, dates.size).nonzero()[0]
    sizes[aimed], who = 0.0, owner[aimed]
    means = means - row_sums(owner, risen * sizes, pairs)
    misses = (deviations[:, None] * ndtri(size)).ravel()[who]
    sizes[aimed], means[who] = (means[who] + misses) / risen[aimed], -misses
    densities[aimed] = jumps.size.pdf(sizes[aimed])
    log_ends = brownian.log_normal_density(0.0, means.reshape(-1, count), deviations[:, None]).ravel()
    # Any of a history's jumps could have been the extra one.
    date = owner // count
    as_extra = (ramp * (1 + ramp / spans) / jumps.rate)[date] / np.square(ages + ramp)
    if_aimed = _AIMED * np.exp(log_ends) * row_sums(owner, as_extra * risen / np.maximum(densities, 1e-200), pairs)
    log_weights = log_ends - np.log(_PLAIN + _UNAIMED * row_sums(owner, as_extra, pairs) + if_aimed)
    log_weights[who[densities[aimed] == 0]] = -math.inf

    slopes = np.minimum(np.maximum(sizes / gap.volatility, -LARGEST), LARGEST) / ramp
    return Ramps(owner, begins := dates[date] - ages, begins + ramp, slopes), log_weights
