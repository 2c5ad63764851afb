"""The questions of lesson 2."""

from infocredit.course.questions import MultipleChoice, Right, Wrong

QUESTIONS = [
    MultipleChoice(
        "02.overnight",
        "The assets have slid from 100 to 80. For a 90-day loan the manager would ask a spread of 127% a year. For "
        "an overnight loan she would ask…",
        [
            Wrong(
                "about 127% a year too.",
                "That is how a bulb behaves: a ninetieth of the time, a ninetieth of the risk.",
            ),
            Wrong(
                "about 1.4% a year.",
                "The spread is already per year, so there is nothing to divide by 90. And even 1.4% is far too much.",
            ),
            Right(
                "nothing that you could measure.",
                "A typical day moves the assets by about 1. A fall of 10 is a ten-sigma day, which does not happen.",
            ),
        ],
    ),
    MultipleChoice(
        "02.touch",
        "Suppose that $m = 0$, and that 20% of all paths *end* below the barrier. What share *touches* it at some "
        "time?",
        [
            Wrong("20%", "Those paths touched it, but so did others, which then climbed back."),
            Right(
                "40%",
                "From the barrier a path is as likely to end above as below. So half of those that touch end below.",
            ),
            Wrong(
                "It depends on the volatility.",
                "The volatility decides the 20%. After that, symmetry does the rest, as the picture shows.",
            ),
        ],
    ),
    MultipleChoice(
        "02.daily_steps",
        "The formula gives a one-year default probability of 13.8%. We simulate exact normal steps and look once "
        "every trading day. Our estimate will be…",
        [
            Right(
                "too low, however many firms we simulate.",
                "Some paths dip below the barrier and are back before we look. No error goes the other way.",
            ),
            Wrong(
                "too high, because discrete steps overshoot.",
                "A path found below the barrier has truly defaulted. There are no false alarms.",
            ),
            Wrong("right, but for sampling error.", "Each point is exact, but default can happen between two points."),
        ],
    ),
    MultipleChoice(
        "02.renegotiation",
        "On the eve of the renegotiation the assets stand at 104. What chance does the manager give the firm of "
        "being alive the day after?",
        [
            Wrong(
                "Practically 100%: the barrier is far away.",
                "Today's is. Tomorrow's may land above the assets, which is default on the spot.",
            ),
            Right("About 80%.", "The new barrier is below 104 with probability $(104 - 40)/(120 - 40)$."),
            Wrong("About 50%.", "She knows the new barrier's law, and most of it lies below 104."),
        ],
    ),
]
