"""The sections of an MPS file for special ordered sets, indicators and quadratic objectives."""

from collections.abc import Callable, Mapping

from matheur.core.errors import InputError
from matheur.models.mip.builder import ModelBuilder, Row


class Extras:
    """`number` reads a field, and `error` gives a message its place."""

    def __init__(
        self,
        builder: ModelBuilder,
        number: Callable[[str], float],
        error: Callable[[str], InputError],
    ) -> None:
        self._builder, self._number, self._error = builder, number, error
        self._sets: list[tuple[str, int, list[tuple[int, float]]]] = []
        # The section, the row that it names, and the entries of its matrix.
        self._matrices: list[tuple[str, str | None, dict[tuple[int, int], float]]] = []

    def read_set(self, fields: list[str], is_indented: bool) -> None:
        """A head is `S1 [SOS] [name [priority]]`, and a member `[set] x 1` or `x:1`."""
        is_variable = is_indented and (fields[0] in self._builder.columns or len(fields) == 3)
        is_variable &= len(fields) < 3 or fields[1] in self._builder.columns
        if fields[0].upper() in ("S1", "S2") and not is_variable:
            names = [each for each in fields[1:3] if each != "SOS"] or [
                f"set {len(self._sets) + 1}"
            ]
            self._sets.append((names[0], int(fields[0][1]), []))
            return
        if ":" in fields[-1]:
            fields = [*fields[:-1], *fields[-1].rsplit(":", 1)]
        if self._sets and len(fields) == 3 and fields[0] == self._sets[-1][0]:
            fields = fields[1:]
        if not self._sets or len(fields) != 2:
            cure = "Start a set with S1 or S2 and a name, and give each variable a weight."
            raise self._error(f"this is no part of a special ordered set. {cure}")
        self._sets[-1][2].append((self._column(fields[0]), self._number(fields[1])))

    def read_indicator(self, fields: list[str], rows: Mapping[str, tuple[str, Row]]) -> None:
        is_whole = len(fields) == 4 and fields[0].upper() == "IF" and fields[1] in rows
        if not is_whole or rows[fields[1]][0] == "N" or self._number(fields[3]) not in (0, 1):
            raise self._error(
                "this is no indicator. Write IF, a constraint, a variable, and 0 or 1."
            )
        if (row := rows[fields[1]][1]).indicator is not None:
            raise self._error(f"{row.name} has a second indicator. Give each a row of its own.")
        row.indicator = self._column(fields[2]), self._number(fields[3]) == 1

    def open_matrix(self, section: str, row: str | None = None) -> None:
        if row is not None and all(row != each.name for each in self._builder.objectives):
            cure = "State them in linear rows."
            raise self._error(f"{row} is no N row, and quadratic constraints are not read. {cure}")
        self._matrices.append((section, row, {}))

    def read_product(self, fields: list[str]) -> None:
        if len(fields) != 3:
            raise self._error("this is no product. Write two variables and a number.")
        (section, _, entries), pair = self._matrices[-1], [self._column(x) for x in fields[:2]]
        first, second = pair if section == "QMATRIX" else sorted(pair)
        if (first, second) in entries:
            cure = "List one triangle in QUADOBJ or QSECTION, or both in QMATRIX."
            raise self._error(f"{fields[0]} and {fields[1]} have a second entry. {cure}")
        entries[first, second] = self._number(fields[2])

    def finish(self, objective: str | None) -> None:
        """A matrix Q adds `x @ Q @ x / 2` to its row, or else to `objective` or the first."""
        goals = {each.name: each for each in self._builder.objectives}
        for name, order, members in self._sets:
            self._builder.add_set(name, order, members)
        for section, row, entries in self._matrices if goals else ():
            goal, is_full = goals[row or objective or next(iter(goals))], section == "QMATRIX"
            if goal.products:
                cure = "Give each objective its own: QSECTION and its name."
                raise self._error(f"{goal.name} has two quadratic sections. {cure}")
            if is_full and any(entries.get((j, i), 0) != x for (i, j), x in entries.items()):
                raise self._error("QMATRIX is not symmetric. For one triangle, call it QUADOBJ.")
            goal.products = [
                (i, j, value / 2 if is_full or i == j else value)
                for (i, j), value in entries.items()
            ]

    def _column(self, name: str) -> int:
        if name not in self._builder.columns:
            raise self._error(f"there is no variable {name}. Add it to COLUMNS.")
        return self._builder.columns[name]
