"""Hypothesis explores the same market on a single CUPS, where everything collides."""

import random
import tempfile
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from gateway.upkeep import findings
from tests.market.market import Market
from tests.market.office import Office
from tests.market.retailers import is_gas
from tests.support.world import World

chances = st.integers(0, 999).map(random.Random)
picks = st.integers(0, 12)


class OnePoint(RuleBasedStateMachine):
    market = last_file = None

    @initialize(sector=st.sampled_from(["electricity", "gas"]), reviews=st.booleans(), chance=chances)
    def open_market(self, sector, reviews, chance):
        self.scratch = tempfile.TemporaryDirectory()
        self.market = Market(Office(World(Path(self.scratch.name))))
        self.retailers, self.staff = self.market.retailers, self.market.staff
        if reviews:
            self.market.world.configure(rules={"review": ["B1", "A1_04", "A1_44", "A1_49", "E2", "C2", "A1_41"]})
        [self.point] = self.staff.add_points(chance, 1, sector)
        self.kinds = self.retailers.kinds(self.point)

    def drop(self, file):
        self.market.drop(*file)
        self.last_file = file

    @rule(pick=picks, chance=chances, at_once=st.booleans())
    def a_retailer_asks(self, pick, chance, at_once):
        self.drop(self.retailers.request(chance, self.point, self.kinds[pick % len(self.kinds)]))
        if at_once:
            self.market.run()

    def cancellable(self):
        return [asked for asked in self.retailers.asked if asked[1] != "W1"]

    @precondition(cancellable)
    @rule(pick=picks)
    def a_retailer_cancels(self, pick):
        asked = self.cancellable()
        self.drop(self.retailers.cancellation(asked[-1 - pick % len(asked)]))

    @precondition(lambda self: self.retailers.questions)
    @rule(chance=chances)
    def a_retailer_answers(self, chance):
        self.drop(self.retailers.answer(chance, self.retailers.questions[-1]))
        self.market.run()

    @precondition(lambda self: self.last_file)
    @rule()
    def a_file_comes_again(self):
        self.drop(self.last_file)

    @precondition(lambda self: self.market.world.worklist())
    @rule(pick=picks, chance=chances)
    def the_operator_works(self, pick, chance):
        items = self.market.world.worklist()
        self.staff.work(chance, items[pick % len(items)])

    @precondition(lambda self: not is_gas(self.point))
    @rule(chance=chances)
    def the_office_begins_a_process(self, chance):
        self.market.run()
        self.staff.start(chance, self.point)

    @rule(chance=chances, is_agent=st.booleans())
    def an_import_comes(self, chance, is_agent):
        self.market.run()
        self.staff.sanction(chance) if is_agent else self.staff.flag(chance, [self.point])

    @rule(days=st.sampled_from([1, 1, 2, 9, 32]), chance=chances)
    def days_pass(self, days, chance):
        for _ in range(days):
            self.market.run()
            self.staff.review_in_time(chance)
            self.market.next_day()
        self.market.run()

    @invariant()
    def nothing_is_wrong_or_stranded(self):
        assert self.market.checker.violations == []
        assert list(findings.stranded_cases(self.market.world.site)) == []

    def teardown(self):
        if self.market:
            with self.scratch:
                assert self.market.finish(random.Random(0)) == []


TestOnePoint = OnePoint.TestCase
TestOnePoint.settings = settings(max_examples=settings().max_examples // 5, stateful_step_count=30)
