"""One Gauss–Lobatto panel, for a smooth integrand that has its weight near 0 and a tail towards the panel's width w.

    ∫₀ʷ f(x) dx = ∫₀¹ f(x(s)) κ (x(s) + δ) ds,  where x(s) = δ (exp(κs) − 1) and κ = ln(1 + w/δ).

So the nodes are spread as the logarithm of x + δ is, and the tail gets few. The rule estimates its own error, and can
be tried before the adaptive integrator, which needs about twice the nodes and much more bookkeeping.
"""

from functools import cache

import numpy as np

from infocredit._validation import Floats
from infocredit.numerics.adaptive import Estimates
from infocredit.numerics.quadrature import lobatto_rule

#: The first term that the rule misses changes the integral by about this share of its coefficient.
_MISSED_SHARE = 0.1
#: The nodes from which the value at 0 is foretold. A layer shows as the difference.
_NEIGHBOURS = 6


class TailRule:
    """The rule with `order` nodes. Arrays have a row for each node, and a column for each integral."""

    def __init__(self, order: int) -> None:
        shares, to_legendre = lobatto_rule(order)
        self._shares, self._weights = shares[:, None], to_legendre[0]
        coefficients = to_legendre[[0, order // 2 - 2, order // 2 - 1, -2, -1]]
        #: The first coefficient, which is the integral, a pair in the middle, the last pair, and the area of a layer.
        self._to_terms = np.vstack([coefficients, _first_less_extrapolated(shares) * shares[1]])

    def nodes(self, widths: Floats, finest: Floats | float) -> tuple[Floats, Floats]:
        """x and dx/ds. δ is the share `finest` of each width."""
        rates = np.log1p(1 / finest)
        shares = finest * np.expm1(rates * self._shares)
        return shares * widths, rates * (shares + finest) * widths

    def integrals(self, values: Floats) -> Floats:
        """From the `values` of f dx/ds."""
        return np.asarray(self._weights @ values)

    def estimates(self, values: Floats) -> Estimates:
        """The same with their errors, for an f that is not negative.

        The rule is exact up to twice the last coefficient's degree. To be safe, the coefficients' fall from the middle
        to the last is continued only half as far, and by a factor of 100 at most. A thin layer by 0 can make the last
        coefficients vanish, so it has an estimate of its own.
        """
        terms = np.abs(self._to_terms @ values)
        middle, last = terms[1:5:2] + terms[2:5:2] + 1e-300
        missed = _MISSED_SHARE * last * np.minimum(np.maximum(last / middle, 0.01), 1.0)
        return Estimates(terms[0], np.maximum(missed, terms[5]))


def _first_less_extrapolated(shares: Floats) -> Floats:
    """Weights for the first value, less what a polynomial through the next `_NEIGHBOURS` makes of it."""
    near, weights = shares[1 : _NEIGHBOURS + 1], np.zeros(shares.size)
    weights[0], weights[1 : _NEIGHBOURS + 1] = 1.0, -np.linalg.inv(np.vander(near / near[-1]))[-1]
    return weights


tail_rule = cache(TailRule)
