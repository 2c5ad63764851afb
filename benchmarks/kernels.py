"""One student's memory over a long session, and a whole class on one machine. All traffic goes to 127.0.0.1."""

import asyncio
import random
import time
from collections.abc import Iterator

import numpy as np

from tests.browser_support import Server, voila_server

from .report import Row, within
from .student import Student

LESSON = "01_five_observers.ipynb"
STUDENTS, MOVES, PAUSE = 30, 30, 2.0
MEGABYTE = 1e6


async def memory_row(server: Server) -> Row:
    student = await Student.open(server.url, LESSON)
    (kernel,), sizes = server.kernels(), []
    for _ in range(2):
        for _ in range(500):
            await student.move()
        sizes.append(kernel.memory_info().rss / MEGABYTE)
    student.close()
    halfway, end = sizes
    shown = f"{end:.0f} MB", f"{halfway:.0f} MB after 500", f"{end / halfway:.2f}"
    return Row("a kernel after 1,000 slider moves", *shown, "< 250 MB, steady", end < 250 and end < 1.02 * halfway)


async def attend(student: Student, delay: float) -> list[tuple[float, bool]]:
    start, results = time.monotonic() + delay, []
    for move in range(MOVES):
        await asyncio.sleep(start + move * PAUSE - time.monotonic())
        results.append(await asyncio.wait_for(student.move(), 60))
    return results


async def class_rows(server: Server) -> list[Row]:
    students = [await Student.open(server.url, LESSON)]
    alone = await attend(students[0], 1.0)
    while len(students) < STUDENTS:
        students.append(await Student.open(server.url, LESSON))
    delays = random.Random(0)
    attended = await asyncio.gather(*(attend(student, 1 + delays.uniform(0, PAUSE)) for student in students))
    together = [result for results in attended for result in results]
    for student in students:
        student.close()
    slow, usual = (float(np.percentile([seconds for seconds, _ in results], 95)) for results in (together, alone))
    lost = sum(not redrawn for _, redrawn in together)
    return [
        within(f"{STUDENTS} students, 95th percentile, against one", slow, usual, 5),
        Row(f"updates lost among their {len(together)} moves", str(lost), "", "", "none", lost == 0),
    ]


def rows() -> Iterator[Row]:
    with voila_server() as server:
        yield asyncio.run(asyncio.wait_for(memory_row(server), 900))
    with voila_server() as server:
        yield from asyncio.run(asyncio.wait_for(class_rows(server), 900))
