"""Keep `make test` short: it takes one case of a costly test, and `make test-all` the rest."""

import pytest


def first_then(mark, cases):
    return [cases[0], *(pytest.param(case, marks=mark) for case in cases[1:])]
