"""The questions of lesson 2."""

from infocredit.course.questions import MultipleChoice, Right, Wrong

QUESTIONS = [
    MultipleChoice(
        "02.overnight",
        "The assets have slid from 100 to 80. For a 90-day loan the manager would ask a spread of 127% a year. For "
        "an overnight loan she would ask…",
        [
            Wrong(
                "about 127% a year, just the same.",
                "That is how a bulb behaves: a ninetieth of the time, a ninetieth of the risk.",
            ),
            Wrong(
                "about 1.4% a year.",
                "The spread is already per year, so there is nothing to divide by 90. And even 1.4% is far too much.",
            ),
            Right(
                "less than 0.001% a year.",
                "A typical day moves the assets by about 1. A fall of 10 is a ten-sigma day, which does not happen.",
            ),
        ],
    ),
    MultipleChoice(
        "02.gamble",
        "The owners secretly swap the assets for others of the same value and twice the volatility. What happens to "
        "the values of equity and debt?",
        [
            Right(
                "Equity rises and debt falls.",
                "A call gains from volatility. The two claims add up to the assets, so the lenders pay for that gain.",
            ),
            Wrong("Both of them fall.", "They add up to the assets, whose value is the same as before."),
            Wrong("Neither changes.", "Their sum does not. But the owners keep the gains, and share the worst losses."),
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
                "Between 20% and 30%",
                "From the barrier, how likely is a path to climb back? Symmetry gives an exact answer.",
            ),
        ],
    ),
    MultipleChoice(
        "02.daily_steps",
        "The formula gives a one-year default probability of 13.8%. We simulate exact normal steps and look once "
        "every trading day. Our estimate will be…",
        [
            Wrong("too high.", "A path found below the barrier has truly defaulted. There are no false alarms."),
            Wrong("unbiased.", "Each point is exact, but default can happen between two points."),
            Right(
                "too low.",
                "Some paths dip below the barrier and are back before we look, however many firms we simulate.",
            ),
        ],
    ),
    MultipleChoice(
        "02.renegotiation",
        "On the eve of the renegotiation the assets stand at 104. What chance does the manager give the firm of "
        "being alive the day after?",
        [
            Wrong(
                "Practically 100%.",
                "Today's barrier is far away. Tomorrow's may land above the assets, which is default on the spot.",
            ),
            Right("About 80%.", "The new barrier is below 104 with probability $(104 - 40)/(120 - 40)$."),
            Wrong("Near 50%.", "She knows the new barrier's law, and most of it lies below 104."),
        ],
    ),
]
