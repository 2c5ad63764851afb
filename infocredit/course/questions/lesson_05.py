"""The questions of lesson 5."""

from infocredit.course.questions import MultipleChoice, Right, Wrong

QUESTIONS = [
    MultipleChoice(
        "05.no_news",
        "A report puts the assets at 88. Five months pass with no news and no default. Over those months, her "
        "intensity has…",
        [
            Wrong(
                "stayed put, since she has learnt nothing.",
                "Her report has aged. What was a known value has become a spread of possible ones.",
            ),
            Wrong(
                "fallen, since no news is good news.",
                "Survival *is* good news. But on the report date her intensity was zero, so it had no room to fall.",
            ),
            Right(
                "risen from zero.",
                "On the report date she knew as much as the manager. Since then the assets may have wandered to the "
                "edge.",
            ),
        ],
    ),
    MultipleChoice(
        "05.bridge",
        "Assets with a volatility of 30% are reported at 100, and a year later at 100 again. What is the chance "
        "that they touched 80 in between?",
        [
            Wrong("About 3%.", "Being pinned at both ends calms a path less than you might think."),
            Right(
                "About 33%.",
                "Halfway through the year the deviation is still 15%, and the path has the whole year to find its low.",
            ),
            Wrong(
                "It depends on the drift.",
                "A drift only changes where paths tend to end. Once the end is given, it has nothing left to say.",
            ),
        ],
    ),
    MultipleChoice(
        "05.dense_reports",
        "The barrier is hidden, and reports grow ever denser. What becomes of the saw-tooth?",
        [
            Wrong(
                "It smooths out into a curve.",
                "That curve would be the C-investor's intensity, and there is no such thing.",
            ),
            Wrong(
                "It shrinks away, and the area under it too.",
                "The area is the risk run so far. The firm defaults as often as ever, and it still surprises her.",
            ),
            Right(
                "It breaks into needles, and keeps its area.",
                "The risk is squeezed into the moments when the assets are at a record low.",
            ),
        ],
    ),
]
