"""A seeded ERP that lags, echoes in part and makes changes of its own, against activations and corrections."""

import os
import random
from collections import deque
from datetime import timedelta
from itertools import count, pairwise

import pytest

from gateway.market.messages import person
from processes.registry import Holder
from tests.support.world import HOLDER, LIGHT, NEW, OLD, THIRD, code, held_by, light_row

HOLDERS = ("holder_id", "holder_name", "holder_surname1", "phone")
WATCHED = ("retailer", "status", "powers_w", "essential", "email", "door", "cnae", *HOLDERS)
ROUNDS = 9


class Story:
    """The ERP's own changes are to values never seen before, or else they could not be told from an echo."""

    def __init__(self, world, seed):
        self.world, self.chance, self.numbers = world, random.Random(seed), count(100)
        self.dates = self.chance.choice(("keeps", "moves", "moves always", "gives history"))
        self.rows = [light_row(email="", door="")]
        self.unechoed = {column: deque() for column in WATCHED}
        self.is_protected_here, self.switches, self.last_month = False, [], None
        world.load("points", *self.rows)

    @property
    def point(self):
        return self.world.point()

    def fresh(self, column):
        n = next(self.numbers)
        if column == "holder_id":
            return {c: value for c, value in held_by(person(n, f"N{n}", f"A{n}")).items() if c in HOLDERS}
        values = {"phone": f"973650{n}", "email": f"{n}@example.org", "door": str(n), "cnae": f"0{n}"}
        return {column: values.get(column) or f"{n * 20} {n * 20}"}

    def gateway_acts(self):
        """One activation or correction, which the ERP hears of later."""
        world, before, n = self.world, self.point, next(self.numbers)
        holder = Holder(HOLDER.id_type, before["holder_id"], before["holder_name"], before["holder_surname1"])
        present, what = world.retailer(before["retailer"]), self.chance.randrange(7)
        if what == 0:
            rival = self.chance.choice([agent for agent in (OLD, NEW, THIRD) if agent != before["retailer"]])
            world.send(world.retailer(rival).c1(code(n), LIGHT, holder))
        elif what == 1:
            world.send(present.change("M1", code(n), LIGHT, holder, powers=(n * 100 % 9000 + 100,) * 2))
        elif what == 2:
            world.send(present.change("M1", code(n), LIGHT, person(n, f"N{n}", f"A{n}"), admin="T"))
        elif what == 3:
            self.is_protected_here = before["essential"] == "00"
            world.cli("amend", LIGHT, f"essential={'01' if self.is_protected_here else '00'}")
        else:
            [(column, value)] = self.fresh(self.chance.choice(("phone", "email", "door", "cnae"))).items()
            world.cli("amend", LIGHT, f"{column}={value}")
        world.advance_to(str(world.now.date() + timedelta(4)))
        after = self.point
        for column in (column for column in WATCHED if after[column] != before[column]):
            self.unechoed[column].append(after[column])
        if after["retailer"] != before["retailer"]:
            self.switches.append((code(n), before["retailer"], after["retailer"]))

    def erp_acts(self):
        """Returns its own changes."""
        row, own, chance = dict(self.rows[-1]), {}, self.chance
        for column in ("retailer", "powers_w", "essential", "email", "door", "cnae", "holder_id", "phone"):
            for _ in range(chance.choice((0, 0, 1, 1, 9))):
                for each in HOLDERS[:3] if column == "holder_id" else [column]:
                    row[each] = self.unechoed[each].popleft() if self.unechoed[each] else row[each]
        for column in chance.sample(
            ("phone", "email", "door", "cnae", "powers_w", "holder_id"), chance.choice((0, 1, 2))
        ):
            own |= self.fresh(column)
        if chance.random() < 0.25 and not self.unechoed["essential"] and row["essential"] == self.rows[-1]["essential"]:
            own["essential"] = "00" if row["essential"] == "01" else "01"
        row |= own
        if self.dates == "moves always" or (self.dates != "keeps" and row != self.rows[-1]):
            row["since"] = max(row["since"], str(self.world.now.date() - timedelta(chance.randrange(3))))
        is_added = self.dates == "gives history" and row["since"] != self.rows[-1]["since"]
        self.rows = [*self.rows, row] if is_added else [*self.rows[:-1], row]
        return own

    def imports(self, own):
        world, before = self.world, self.point
        result = world.try_load("points", *self.rows)
        after, conflicts = self.point, {line.column for line in result.differences if line.sort == "conflict"}
        print(
            self.dates, self.rows[-1]["since"], own, *(line[:1] + line[3:7] for line in result.differences), sep="\n  "
        )
        assert result.errors == []
        has_new_holder = after["holder_id"] == own.get("holder_id")
        for column in WATCHED:
            if column in own:
                assert after[column] == own[column] or column in conflicts, f"the ERP's {column} is lost"
            elif not (has_new_holder and column == "email"):
                assert after[column] == before[column], f"{column} is undone"
        if self.is_protected_here:
            assert after["essential"] == "01"
        history = after["history"]
        for request, was, now in self.switches:
            assert (was, now, request) in [
                (a["retailer"], b["retailer"], b["request_code"]) for a, b in pairwise(history)
            ]
        assert sum(a["retailer"] != b["retailer"] for a, b in pairwise(history)) == len(self.switches)

        state = world.cli("changes").stdout, world.worklist()
        again = world.try_load("points", *self.rows)
        assert (again.changed, self.point, world.cli("changes").stdout, world.worklist()) == (0, after, *state)
        assert {line.column for line in again.differences if line.sort == "conflict"} == conflicts
        if self.last_month and self.chance.random() < 0.3:
            self.mistakes_the_file(after)
        self.last_month = self.rows

    def mistakes_the_file(self, right):
        """Last month's changes no party and ends no protection of ours. This month's then puts back the rest."""
        self.world.try_load("points", *self.last_month)
        kept = ("retailer", "holder_id", *(["essential"] if self.is_protected_here else []))
        assert [self.point[column] for column in kept] == [right[column] for column in kept]
        result = self.world.try_load("points", *self.rows)
        conflicts = {line.column for line in result.differences if line.sort == "conflict"}
        assert {column for column in WATCHED if self.point[column] != right[column]} <= conflicts


@pytest.mark.parametrize("seed", range(int(os.environ.get("ERP_SEEDS", 24))))
def test_no_import_undoes_anything_or_loses_a_change_and_a_repeat_changes_nothing(world, seed):
    story = Story(world, seed)
    for _ in range(ROUNDS):
        for _ in range(story.chance.choice((0, 1, 1, 2, 3))):
            story.gateway_acts()
        world.advance_to(str(world.now.date() + timedelta(story.chance.choice((0, 3, 5)))))
        story.imports(story.erp_acts())
    assert len(story.point["history"]) > 1
