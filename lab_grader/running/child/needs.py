"""Which statements of a file an answer depends on, as far as can be told without running them."""

from collections.abc import Sequence

from lab_grader.running.child.statements import Statement


class Needs:
    def __init__(self, exercise: str, statements: Sequence[Statement]) -> None:
        self._exercise = exercise
        # `plt.plot()` and `np.seterr()` look like changes to a module, which no answer waits for.
        self._imported = {name for each in statements if each.is_import for name in each.binds}
        self.names = {exercise}  # the globals that it uses, directly or through others
        waiting = [each for each in statements if not each.is_import]
        while reached := [each for each in waiting if self._supplied_by(each)]:
            waiting = [each for each in waiting if not self._supplied_by(each)]
            self.names.update(*(each.reads for each in reached))

    def include(self, statement: Statement) -> bool:
        return statement.may_bind_anything or self._supplied_by(statement)

    def altered_by(self, statement: Statement) -> bool:
        """Whether it may change a value in place, as `SETTINGS["tol"] = 1` does."""
        return bool((statement.alters & self.names) - self._imported)

    def _supplied_by(self, statement: Statement) -> bool:
        return (
            not self.names.isdisjoint(statement.binds)
            or self.altered_by(statement)
            or statement.checks_as(self._exercise)
        )
