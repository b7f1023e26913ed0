"""What enterprises save by standing together (Emelichev and Komlik, I §4, problem 4.3)."""

from __future__ import annotations

from typing import Any, NamedTuple

from ._builder import Builder, Terms, total
from ._cells import count, label
from ._input import REQUIRED, Table, grouped

#: The values of further variables, by column; those left out are 0.
Setting = dict[int, int]


class _Step(NamedTuple):
    cohesion: Any
    count: int  # type: ignore[assignment]
    share: Any


def _steps(data: Any, name: str) -> list[_Step]:
    table = Table([] if data is None else data, name, "row", "cohesion count share")
    columns = (
        table.column("cohesion", default=0),
        table.column("count", count, 1),
        table.column("share"),
    )
    steps = list(map(_Step, *columns))
    for i in (i for i, step in enumerate(steps) if step.cohesion > 1 or step.share > 1):
        raise ValueError(f"{name}, {table.axis.name(i)}: a cohesion or a share is at most 1")
    return [step for step in steps if step.share]


class _Claim(NamedTuple):
    """A town claims a step's share for some enterprises, on the strength of one group."""

    group: int
    step: _Step
    column: int
    members: dict[int, int]  #: by enterprise, the binary that says that it saves


class Agglomeration:
    """The savings, as binaries that can claim no more than a plan has earned."""

    def __init__(self, table: Table, production: Any, construction: Any) -> None:
        self.production = _steps(production, "production_savings")
        self.construction = _steps(construction, "construction_savings")
        steps = self.production + self.construction
        needed = bool(self.production) or any(step.cohesion for step in steps)
        self.output = table.column("output", default=REQUIRED if needed else 0)
        everyone = [0] * len(table.axis)
        self.groups = list(grouped(table.column("group", label) if needed else everyone).values())
        self.shares = table.column("auxiliary_share", default=REQUIRED if self.construction else 0)
        #: By town: its leaders' binaries, and the claims of each kind with what they are shares of.
        self._towns: list[tuple[list[int], list[tuple[list[_Claim], dict[int, Any]]]]] = []

    def add_town(
        self, builder: Builder, here: dict[int, int], running: list[Any], building: dict[int, Any]
    ) -> Terms:
        """`here` has the binaries that put each enterprise in the town. Returns the savings."""
        outputs = [{here[i]: self.output[i] for i in own if i in here} for own in self.groups]
        leaders = [builder.variable() for _ in outputs if self.production]
        builder.row(dict.fromkeys(leaders, 1), high=1)
        for p, leader in enumerate(leaders):
            for other in outputs[:p] + outputs[p + 1 :]:
                most = sum(other.values())
                builder.row(total((1, other), (-1, outputs[p]), (most, {leader: 1})), high=most)

        def claim(p: int, step: _Step, members: dict[int, int]) -> _Claim:
            column = builder.variable()
            others = total(*((1, each) for q, each in enumerate(outputs) if q != p))
            most = step.cohesion * sum(others.values())
            parts = (step.cohesion, others), (step.cohesion - 1, outputs[p]), (most, {column: 1})
            builder.row(total(*parts), high=most)
            return _Claim(p, step, column, members)

        def share(claims: list[_Claim]) -> None:
            """Their enterprises save only if one of these claims is made, and are enough for it."""
            made, members = {each.column: 1 for each in claims}, claims[0].members
            builder.row(
                total((claims[0].step.count, made), (-1, dict.fromkeys(members.values(), 1))),
                high=0,
            )
            for j in members.values():
                builder.row(total((1, {j: 1}), (-1, made)), high=0)

        lower, cheaper = [], []
        for p, own in enumerate(self.groups):
            for step in self.production:
                lower.append(claim(p, step, {i: builder.variable() for i in own if i in here}))
                share(lower[-1:])
            if leaders:
                builder.row({c.column: 1 for c in lower if c.group == p} | {leaders[p]: -1}, high=0)
        for step in self.construction if self.groups else ():
            members = {i: builder.variable() for i in here}
            claims = [
                claim(p, step, members) for p in range(len(self.groups) if step.cohesion else 1)
            ]
            share(claims)
            cheaper += claims
        builder.row({each.column: 1 for each in cheaper}, high=1)
        kinds = [
            (lower, {i: running[i] for i in here}),
            (cheaper, {i: self.shares[i] * building[i] for i in here}),
        ]
        for claims, _ in kinds:
            for i, j in here.items():
                builder.row({c.members[i]: 1 for c in claims if i in c.members} | {j: -1}, high=0)
        self._towns.append((leaders, kinds))
        return {
            j: each.step.share * bases[i]
            for claims, bases in kinds
            for each in claims
            for i, j in each.members.items()
        }

    def settle(self, town: int, present: list[int]) -> tuple[Any, Setting]:
        """What these enterprises save in a town, and the binaries that claim it."""
        leaders, kinds = self._towns[town]
        outputs = [sum(self.output[i] for i in own if i in present) for own in self.groups]
        saved, setting = 0, Setting()
        for kind, (claims, bases) in enumerate(kinds):
            earned = []
            for each in claims:
                members, own = [i for i in present if i in each.members], outputs[each.group]
                leads = kind == 1 or own == max(outputs)
                if (
                    leads
                    and len(members) >= each.step.count
                    and own >= each.step.cohesion * sum(outputs)
                ):
                    columns = [each.column, *(each.members[i] for i in members)]
                    columns += leaders[each.group : each.group + (kind == 0)]
                    earned.append((each.step.share * sum(bases[i] for i in members), columns))
            best, columns = max(earned, default=(0, []))
            saved += best
            setting |= dict.fromkeys(columns, 1)
        return saved, setting
