"""The questions of lesson 4."""

from infocredit.course.questions import MultipleChoice, Right, Wrong

QUESTIONS = [
    MultipleChoice(
        "04.reset_date",
        "Plot the investor's survival probability $S(t, T)$ against the maturity $T$. What happens as $T$ passes "
        "the reset date?",
        [
            Wrong(
                "Nothing special: one instant has probability zero.",
                "That holds when the assets must travel to the barrier. Here the barrier can jump to the assets.",
            ),
            Wrong(
                "The curve bends, and falls faster from there on.",
                "That accounts for new thresholds just below the assets. What about those that land above them?",
            ),
            Right(
                "The curve drops by a step.",
                "If the new threshold lands above the assets, the firm fails at that very instant.",
            ),
        ],
    ),
    MultipleChoice(
        "04.same_rank",
        r"Keep $\theta = 100$, so that the two ranks are practically equal. The firm has survived a low of 0.5, but "
        "now it reaches the reset worth only 0.6. The chance that it fails there is…",
        [
            Wrong(
                "about zero: 0.6 is above a level that it has already survived.",
                "It would be, if the two thresholds had the same law. The copula ties their *ranks*, not their levels.",
            ),
            Right(
                "about a third.",
                "The rank is uniform below 0.5, and the firm passes only if it is below $F_2(0.6) = 0.33$. A "
                "middling successor is far stricter than a middling founder.",
            ),
            Wrong(
                "about two thirds.",
                "That is $1 - F_2(0.6)$, the answer for strangers. The low has ruled out the stricter half of the "
                "successors.",
            ),
        ],
    ),
    MultipleChoice(
        "04.compensator_jump",
        "On the eve of the reset, the chance of failing it is $p = 0.8$. By how much does the compensator jump on "
        "the day?",
        [
            Right(
                "By $p = 0.8$.",
                "A policy that pays 1 with probability 0.8 is worth 0.8, paid whether or not the firm then fails.",
            ),
            Wrong(
                r"By $-\ln(1 - p) = 1.61$, as the logarithm suggests.",
                "Would you pay 1.61 for a policy that pays at most 1?",
            ),
            Wrong(
                "By 1 if the firm fails, and by 0 if it passes.",
                "That is fair, but not predictable. The premium must be fixed before the outcome is known.",
            ),
        ],
    ),
]
