"""The questions of lesson 3."""

from infocredit.course.questions import MultipleChoice, Right, Wrong

QUESTIONS = [
    MultipleChoice(
        "03.scare",
        "Two such firms are each worth 80 today. Steady has never been lower than 80. Scarred once fell to 55, and "
        "recovered. You cannot see either barrier. Which is more likely to survive the next year?",
        [
            Wrong(
                "Steady: it has the better record.",
                "The assets have no memory, so both firms face the same future moves. But Steady's barrier could be "
                "79.",
            ),
            Right(
                "Scarred: it has been tested.",
                "It has proved that its barrier is below 55, so it has at least 25 to spare. Steady may have nothing.",
            ),
            Wrong(
                "Neither: only today's value matters.",
                "For the future of the *assets*, yes. But the past is also evidence about the *barrier*.",
            ),
        ],
    ),
    MultipleChoice(
        "03.on_the_low",
        "The assets stand exactly on their record low. As the loan gets shorter and shorter, the C-investor's "
        "spread tends to…",
        [
            Wrong(
                "zero, like the manager's.",
                "That needs a gap to the barrier. Here the barrier may be a hair below the assets.",
            ),
            Wrong(
                "a positive number.",
                "That needs a chance of default proportional to $h$. But how far does a Brownian motion move in a "
                "short time $h$?",
            ),
            Right(
                "infinity.",
                r"The assets explore about $\sigma\sqrt h$ of new ground, so the chance of default is of order "
                r"$\sqrt h$. Now divide by $h$.",
            ),
        ],
    ),
    MultipleChoice(
        "03.time_on_low",
        "Over three years, what share of the time do the assets spend on their record low?",
        [
            Right("None at all.", "There are infinitely many such dates, and their total length is zero."),
            Wrong(
                "About half: they fall as often as they rise.",
                "A fall sets a record only once it has undone all the rises since the last one.",
            ),
            Wrong(
                "A small share, which depends on the drift and the volatility.",
                "So it seems on a daily chart. But within a day that sets a record, most hours do not. Within such "
                "an hour…",
            ),
        ],
    ),
]
