"""The tasks that the instructor gave points to: which of them a file has, and what came of them."""

import re
from collections.abc import Collection

from lab_grader.course.prompts import find_replies
from lab_grader.marks.judging import Verdict
from lab_grader.marks.programs import Program
from lab_helpers.tasks import all_tasks


def tasks_in(program: Program, names: Collection[str]) -> dict[str, bool]:
    """Those of the tasks that the file has a sign of, and whether it has code in reply."""
    if not names:
        return {}
    replies = find_replies([(cell.kind, cell.source) for cell in program.document.cells])
    words = set(re.findall(r"\w+", program.code))
    found = {}
    for name in names:
        values = {value.name for value in all_tasks()[name].values}
        if name in replies:
            found[name] = not replies[name].blank
        elif name in words or (not replies and values and values <= words):
            found[name] = True
    return found


def add_tasks(verdict: Verdict, of_tasks: Verdict, replied: dict[str, bool]) -> None:
    verdict.reused &= of_tasks.reused
    verdict.results |= of_tasks.results
    for name in replied:
        leans = verdict.leans[name] = of_tasks.leans.get(name, {}) if replied[name] else {}
        if name not in of_tasks.results:
            leans["fault"] = ["the file hung or crashed before this task could be looked at"]
        elif replied[name] and of_tasks.results[name].status == "missing":
            leans["fault"] = ["it has code, but that leaves nothing for the task's check to read"]
        else:
            leans.pop("fault", None)  # any statement of the file may be among them
