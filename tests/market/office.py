"""What a market does to its site, and reads from it, in plain values.

The first release runs this module too, so it may use only what that release had.
"""

import json
from types import SimpleNamespace

from gateway import codes, operations, queries
from gateway.errors import Refused
from gateway.intake import draining
from gateway.store import cases, registry
from processes import agenda
from processes.events import Action, Verb


class Office:
    is_first_release = False

    def __init__(self, world):
        self.world, self.home = world, world.home

    @property
    def now(self):
        return self.world.now

    @now.setter
    def now(self, now):
        self.world.now = now

    def configure(self, **tables):
        self.world.configure(**tables)

    def command(self, *arguments):
        return self.world.cli(*arguments).stdout

    def run_pass(self):
        assert draining.run_pass(self.world.site).problems == {}

    def close(self):
        self.world.site.close()

    # The registry.

    def load(self, kind, *rows):
        self.world.load(kind, *rows)

    def printed(self, point):
        return json.loads(self.command("point", point, "--json"))

    def history(self, point):
        db = self.world.site.db
        return registry.load_point(db, registry.find_point(db, point)).history

    def status(self, point):
        return str(self.history(point)[-1].status)

    # Jobs, which the first release did not have.

    def order(self, reference):
        from gateway.office import jobs

        case = self._find(reference)
        return jobs.order(self.world.site, case.id) | {"sender": case.sender, "type": case.request.kind}

    def print_order(self, reference):
        from gateway.office import jobs

        jobs.printed(self.world.site, [self._find(reference).id], "operator")
        return self.order(reference)

    # Cases.

    def worklist(self):
        return self.world.worklist()

    def has_timers(self):
        return bool(self.world.site.db.execute("SELECT 1 FROM timers").fetchone())

    def case(self, reference):
        return _plain(self._find(reference))

    def open_cases(self):
        return [_plain(case) for case in queries.list_cases(self.world.site.db, queries.CaseFilter(state="open"))]

    def choices(self, reference, verb):
        return [str(code) for code in codes.choices(self.world.site, self._find(reference), Verb(verb))]

    def act(self, case, verb, **details):
        """Returns why not, if it is refused."""
        try:
            operations.act(self.world.site, Action(case.number, Verb(verb), **details), "operator")
        except Refused as refusal:
            return f"{type(refusal).__name__}: {refusal}"
        return ""

    def dismiss(self, item):
        operations.dismiss(self.world.site, item, "operator")

    def _find(self, reference):
        return cases.find(self.world.site.db, reference)


def _plain(case):
    return SimpleNamespace(
        id=cases.label(case.id),
        number=case.id,
        is_gas=case.sector == "gas",
        process=str(case.process),
        state=str(case.state),
        key=(case.sender, case.code),
        cups=case.cups,
        planned=case.planned,
        needs_crew=case.field_work and not case.work_done,
        kind=case.request.kind,
        effective=case.effective,
        actions=[verb.value for verb in agenda.actions(case)],
    )
