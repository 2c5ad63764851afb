"""The questions of lesson 1."""

from infocredit.course.questions import MultipleChoice, Right, Wrong

QUESTIONS = [
    MultipleChoice(
        "01.lowest",
        "All five reason perfectly. Who gives the firm the lowest chance of survival?",
        [
            Wrong(
                "The sign-only market: to know little is to fear the worst.",
                "Ignorance averages over good and bad cases. It does not pick the bad one.",
            ),
            Wrong(
                "The manager, who knows how near the edge is.",
                "Only when the edge is near. When she knows that it is far, she can be the calmest of the five.",
            ),
            Right(
                "It depends on the firm and on the date.",
                "Information moves a forecast up as well as down. Watch the curves below cross.",
            ),
        ],
    ),
    MultipleChoice(
        "01.same_chart",
        "Back to the real firm. Today the delayed investor has exactly the chart that the C-investor had nine "
        "months ago, and the firm is still alive. Compared with the C-investor's forecast back then, for the same "
        "maturity, hers today is…",
        [
            Wrong(
                "the same: same chart, same forecast.",
                "She has one more fact. The firm got through the last nine months.",
            ),
            Right(
                "higher.",
                "She can cross out every history in which the firm died during those nine months, and all of those "
                "were bad ones.",
            ),
            Wrong(
                "lower, since much may have gone wrong unseen.",
                "The old forecast already allowed for all that might go wrong. The only new fact is a good one.",
            ),
        ],
    ),
    MultipleChoice(
        "01.overnight",
        "The assets are well above the barrier, and above their lowest value so far. The last report is three "
        "months old. Who charges a positive spread on a loan for the next instant?",
        [
            Wrong(
                "Everybody: some risk always remains.",
                "A continuous path needs time to cover a distance. If you *know* that there is a gap, the chance of "
                "crossing it vanishes faster than the length of the loan.",
            ),
            Wrong(
                "Everybody who cannot see the barrier.",
                "Nearly. But the C-investor knows that the barrier lies below the lowest value so far, so he too "
                "knows of a gap.",
            ),
            Right(
                "The D-investor, but neither the manager nor the C-investor.",
                "For all the D-investor knows, the assets have drifted to the very edge since the report.",
            ),
        ],
    ),
]
