"""The questions of lesson 10."""

from infocredit.course.questions import MultipleChoice, Right, Wrong

QUESTIONS = [
    MultipleChoice(
        "10.calibration",
        "Among many firms, collect those to which the sign-only market gave about a 70% chance. It has never seen a "
        "single price. What share of them survive?",
        [
            Wrong(
                "Well under 70%: the market misses the hidden dangers.",
                "It misses hidden strengths too, and its 70% is the average over both.",
            ),
            Right(
                "About 70%.",
                "That is what conditional probability means. Knowing little makes a forecast vague, but it does not "
                "make it biased.",
            ),
            Wrong(
                "There is no telling: only the manager has the true probability.",
                "Her forecast is conditional too, for she cannot see the future. Each is true to its own information.",
            ),
        ],
    ),
    MultipleChoice(
        "10.announce",
        "You believe that a firm has an 80% chance, and you will be fined the square of your error. What should you "
        "announce?",
        [
            Wrong(
                "100%, since survival is the likelier outcome.",
                "You would pay 1 one time in five, so 0.20 on average. That would be the best policy if the fine "
                "were $|Y - p|$.",
            ),
            Right(
                "80%.",
                r"You expect to pay $0.8 \times 0.2^2 + 0.2 \times 0.8^2 = 0.16$, and no other announcement costs "
                "less.",
            ),
            Wrong(
                "70%, to soften the blow of a default.",
                r"Hedging costs too: $0.8 \times 0.3^2 + 0.2 \times 0.7^2 = 0.17$.",
            ),
        ],
    ),
    MultipleChoice(
        "10.reports_or_delay",
        "The D-investor reads one report a year. The delayed investor sees the whole path, six months late. Who "
        "scores better?",
        [
            Wrong(
                "The delayed investor, who sees infinitely many more prices.",
                "The number of observations is not the point. Just after a report, the D-investor has a fresher "
                "price than any of them.",
            ),
            Wrong(
                "The D-investor, whose news arrives without delay.",
                "It arrives fresh and then goes stale. From six months on, the delayed investor has seen that "
                "price, and later ones too.",
            ),
            Right(
                "It depends on the date.",
                "Neither filtration contains the other, so the theorem is silent, and the lead changes hands.",
            ),
        ],
    ),
]
