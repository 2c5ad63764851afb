"""The questions of lesson 8."""

from infocredit.course.questions import MultipleChoice, Right, Wrong

QUESTIONS = [
    MultipleChoice(
        "08.tested",
        "Two firms start at 0.45, and both report 0.45 a year later. One also reported a fall to 0.20 in the "
        "summer. Of the other, nothing was heard in between. Both are alive. Which is safer today?",
        [
            Right(
                "The one that fell.",
                "It was tested and did not break, so its barrier was low in the summer. Some of that is still true "
                "today.",
            ),
            Wrong(
                "The quiet one.",
                "The fall was dangerous while it lasted. But that danger is past, and surviving it is evidence.",
            ),
            Wrong(
                "Neither: only today's value counts.",
                "For the manager, yes. The investor must guess the barrier, and the past is her only clue.",
            ),
        ],
    ),
    MultipleChoice(
        "08.years_pass",
        "Years pass, and every report reads 0.45. What happens to the advantage of the firm that was tested?",
        [
            Wrong(
                "It lasts under both barriers.",
                "The test showed where the barrier was then. That stays true only if the barrier stays put.",
            ),
            Wrong("It fades under both.", "A constant barrier that was once below −0.1 is below −0.1 for ever."),
            Right(
                "It lasts under the constant barrier, and fades under the wandering one.",
                "The barrier's variance builds up again, year after year, and blurs what was learned.",
            ),
        ],
    ),
    MultipleChoice(
        "08.jump",
        "Beforehand, the barrier was as likely to jump in the first year as not. A firm survives that year with "
        "probability 90% without a jump, and 10% with one. It has survived. What is the chance that the barrier "
        "jumped?",
        [
            Wrong("50%.", "The jumps are independent of the assets, but not of survival, which you have seen."),
            Right("10%.", "By Bayes' rule, 0.5 × 0.1 out of 0.5 × 0.1 + 0.5 × 0.9."),
            Wrong(
                "5%.", "That is the chance of a jump *and* survival. Divide by the chance of survival, which is 50%."
            ),
        ],
    ),
]
