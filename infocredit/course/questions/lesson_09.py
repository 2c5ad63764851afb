"""The questions of lesson 9."""

from infocredit.course.questions import MultipleChoice, Right, Wrong

QUESTIONS = [
    MultipleChoice(
        "09.likeliest",
        "The barrier is 70 and the noise is 10%. A report says 68, but the firm has not defaulted. What is the "
        "likeliest value of its assets?",
        [
            Wrong(
                "68: the report is the best evidence.", "Then it would have defaulted, and you would have seen that."
            ),
            Wrong(
                "Just over 70, as near to the report as possible.",
                "A path just over 70 has very probably been under it a moment ago. Survivors are rare there.",
            ),
            Right(
                "Several units above 70.",
                "Survival pushes the belief away from the barrier, and does not merely cut it off.",
            ),
        ],
    ),
    MultipleChoice(
        "09.short_time",
        "The density at the barrier is exactly zero. So the chance of default within a short time $h$ is…",
        [
            Wrong(
                "far smaller than $h$, so there is no short spread.",
                "That holds for the manager, whose density is zero on a whole stretch next to the barrier.",
            ),
            Right(
                "of the order $h$, so the short spread is positive.",
                r"The danger zone is $\sqrt h$ wide, and the ramp in it is $\sqrt h$ high. Its area is of the order "
                "$h$.",
            ),
            Wrong(
                r"of the order $\sqrt h$, so the short spread is infinite.",
                "That needs a density that is positive at the barrier, as the C-investor's is at a record low.",
            ),
        ],
    ),
    MultipleChoice(
        "09.noisier",
        "The report stays at 86.3, and we make the accounts noisier. What happens to the spreads?",
        [
            Wrong(
                "They rise by a similar amount at every maturity.",
                "Noise adds no risk to the firm itself. It only changes what you believe about today's value.",
            ),
            Right(
                "Short spreads rise, and long ones hardly move.",
                "A short spread depends on the small chance of being at the edge. Over years, the firm's own "
                "volatility swamps the doubt about today.",
            ),
            Wrong(
                "Nothing, since the errors average out.",
                "Survival is not linear in the distance. Over a short time, being nearer than you thought hurts far "
                "more than being farther helps.",
            ),
        ],
    ),
]
