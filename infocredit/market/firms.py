"""Three real CDS curves. All were quoted with a recovery of 0.4."""

import numpy as np

from infocredit.market.quotes import Quotes

UNICREDIT = Quotes(
    tenors=[0.5, 1, 2, 3, 4, 5, 7, 10, 20, 30],
    spreads=np.array([63, 73, 91, 110, 136, 160, 183, 199, 207, 209]) / 1e4,
    rates=np.array([-0.28, -0.24, -0.17, -0.08, 0.02, 0.14, 0.39, 0.76, 1.37, 1.46]) / 100,
    name="UniCredit",
    source="23 January 2017, as printed in the R package CreditRisk, by Cimarelli and Manca, from Thomson Reuters.",
)

_TENORS_2014 = [1, 2, 3, 4, 5, 7, 10, 15, 20, 30]
_RATES_2014 = np.array([0.2585, 0.5034, 0.8981, 1.2954, 1.6452, 2.1811, 2.7007, 3.1718, 3.3834, 3.5056]) / 100
_SOURCE_2014 = "27 May 2014, as printed in the R package credule, by Le Nezet."

PFIZER = Quotes(
    tenors=_TENORS_2014,
    spreads=np.array([3, 9, 15, 21, 28, 43, 61, 63, 68, 66]) / 1e4,
    rates=_RATES_2014,
    name="Pfizer",
    source=_SOURCE_2014,
)

RADIOSHACK = Quotes(
    tenors=_TENORS_2014,
    spreads=np.array([6405, 5956, 5511, 5144, 4894, 4511, 4156, 3815, 3657, 3506]) / 1e4,
    rates=_RATES_2014,
    name="RadioShack",
    source=_SOURCE_2014,
)
