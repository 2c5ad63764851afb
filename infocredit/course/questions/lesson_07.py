"""The questions of lesson 7."""

from infocredit.course.questions import MultipleChoice, Right, Wrong

QUESTIONS = [
    MultipleChoice(
        "07.age",
        "Two such firms are in distress. One entered it yesterday, the other a year ago. Which is more likely to "
        "default next week?",
        [
            Wrong(
                "The one that entered a year ago: it has had longer to sink.",
                "It has had longer to move, in either direction. But the firms that sank are gone, and this one is "
                "still here.",
            ),
            Right(
                "The one that entered yesterday.",
                "It cannot be far from the bank's line yet. The other has had a year to drift away, and its "
                "survival suggests that it did.",
            ),
            Wrong(
                "Neither: Brownian motion has no memory.",
                "It has none for someone who knows where it is. For someone who does not, the age is a clue to the "
                "position.",
            ),
        ],
    ),
    MultipleChoice(
        "07.volatility",
        "A second firm has the same grace period, but its cash is twice as volatile. In distress, at the same age, "
        "its intensity is…",
        [
            Wrong(
                r"four times as high, in line with the variance $\sigma^2$.",
                "At a given distance from the line it is in more danger. But how far from the line is it likely to be?",
            ),
            Wrong(
                "twice as high.",
                "It does move twice as fast. But what has that done to its deficit, and so to the bank's line?",
            ),
            Right(
                "the same.",
                "It moves twice as fast, and its deficit and its distance from the line are twice as large. "
                r"$\sigma$ only sets the unit of money.",
            ),
        ],
    ),
    MultipleChoice(
        "07.good_year",
        "A firm in distress has a wonderful year, and its cash climbs far above zero. What happens to the market's "
        "intensity?",
        [
            Wrong(
                "It drops to zero.",
                "In distress the market sees the sign of $Y$, not of the cash, and $Y$ stays negative.",
            ),
            Right(
                "It falls, just as it would have in a dreadful year that the firm survived.",
                "The market has only its clock. Two living firms of the same age get the same forecast, however "
                "different they are inside.",
            ),
            Wrong(
                "It falls faster than usual.",
                "For that, some of the good news would have to reach the market. None does.",
            ),
        ],
    ),
]
