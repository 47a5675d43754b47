"""Accepts or rejects a complaint on arrival (rule Q1). Complaints and other requests never block each other."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

from msgspec.structs import replace

from processes.cases import Case, Handling, Stage, Waited
from processes.complaints import clock, subtypes
from processes.complaints.subtypes import Asker, Datum, Subtype
from processes.desk import Desk
from processes.events import Reply, Request
from processes.identifiers import is_valid_id
from processes.limits import Limit
from processes.outcome import Kind
from processes.roles import Consulting, Requested
from processes.text import Code, Reason, Refused, Text

__all__ = ()

_BYSTANDER = "08"  # tabla 83: somebody affected who is not the holder


class Refusals(NamedTuple):
    """The sector's code for each cause."""

    inactive: Code
    unknown_cups: Code
    invalid_id: Code
    missing: Code
    duplicate: Code
    wrong_retailer: Code
    other_holder: Code


class Complaint(Requested, Consulting):
    refusals: ClassVar[Refusals]
    disputed: ClassVar[tuple[str, ...]] = ()  # the subtypes on whose minimum data the public lists disagree
    answer_rule = rejection_rule = "Q1"
    is_complaint = may_lack_cups = True
    is_movement = False

    @abstractmethod
    def minimum(self, subtype: Subtype, case: Case) -> Iterator[Datum]:
        """Those of the subtype's data that apply to this complaint."""

    def lacking(self, subtype: Subtype, case: Case) -> list[Datum]:
        given = {*clock.grievance(case).given, *(case.handling.supplied if case.handling else ())}
        given |= {Datum.CUPS} if case.cups else set()
        return [datum for datum in self.minimum(subtype, case) if datum not in given]

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        refusals, subtype, customer = self.refusals, subtypes.of(case), case.request.customer
        if not desk.is_active_agent(case.sender):
            yield refusals.inactive.reason()
        if case.cups and not desk.is_known:
            yield refusals.unknown_cups.reason()
        if customer and not is_valid_id(customer.id_type, customer.id):
            yield refusals.invalid_id.reason()
        if subtype.code not in self.disputed and (lacking := self.lacking(subtype, case)):
            yield refusals.missing.reason(f"el subtipo {subtype.code} requiere {subtypes.in_words(lacking).es}")
        if twin := _twin(desk, case):
            yield refusals.duplicate.reason(f"es la {twin.code}")
        if subtype.asker is Asker.PRESENT and desk.in_force:
            if _is_stranger(desk, case):
                yield refusals.wrong_retailer.reason()  # and no more: that would tell it of another's customer
            elif _names_stranger(desk, case):
                yield refusals.other_holder.reason()

    def doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        """The registry's history may begin after the time that the complaint is about."""
        subtype = subtypes.of(case)
        asker = subtype.asker
        if subtype.code in self.disputed and not case.accepted and (lacking := self.lacking(subtype, case)):
            en, es = subtypes.in_words(lacking)
            yield Text(f"it lacks data that its subtype may need: {en}", f"faltan datos que quizá necesite: {es}")
        if asker is Asker.NOBODY:
            yield Text("its subtype is for complaints against a retailer", "su subtipo es contra una comercializadora")
        elif asker is Asker.ANY or not desk.is_known or (asker is Asker.PRESENT and desk.in_force):
            return
        elif _is_stranger(desk, case):
            yield Text(
                "the registry does not show that this retailer ever had the point",
                "en el registro no consta que esta comercializadora haya tenido el punto",
            )
        elif _names_stranger(desk, case):
            yield Text(
                "the registry does not show that this customer ever held the point",
                "en el registro no consta que este cliente haya sido titular del punto",
            )

    def limit_while_held(self, desk: Desk, case: Case) -> Limit:
        return clock.limit(desk, case)

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        if field_work:
            raise Refused("A complaint has no field work", "Una reclamación no lleva trabajos en campo")
        case.stage, case.handling = Stage.ACCEPTED, case.handling or Handling()
        case.accepted = case.answered = desk.today
        case.limit, source = clock.limit(desk, case)
        case.limit_source = source
        desk.note(
            case,
            "Q2",
            f"Accepted, to be closed by {case.limit} ({source.text.en})",
            f"Aceptada, para cerrar hasta el {case.limit:%d/%m/%Y} ({source.text.es})",
        )
        desk.send(case, Kind.ACCEPTANCE)

    def replied(self, desk: Desk, case: Case, reply: Reply | None) -> None:
        """Only silence comes this way. It closes nothing: a person judges whose fault it is."""
        assert case.handling
        case.stage, case.handling = Stage.ACCEPTED, replace(case.handling, waited=Waited.IN_VAIN)
        desk.note(case, "Q3", "The retailer has not replied in time", "La comercializadora no ha respondido a tiempo")


def _twin(desk: Desk, case: Case) -> Case | None:
    """An open complaint that differs only in its code. One that has ended may have cause to come again."""

    def content(request: Request) -> Request:
        return replace(request, made_at=())

    alike = (c for c in desk.cases if (c.process, c.sender) == (case.process, case.sender) and c.id < case.id)
    return next((c for c in alike if c.is_open and content(c.request) == content(case.request)), None)


def _is_stranger(desk: Desk, case: Case) -> bool:
    parties = (*(version.retailer for version in desk.point.history), *(other.sender for other in desk.others(case)))
    return case.sender not in parties


def _names_stranger(desk: Desk, case: Case) -> bool:
    customer, grievance = case.request.customer, clock.grievance(case)
    if not customer or grievance.claimant == _BYSTANDER:
        return False
    coming = (other.request.new_holder or other.request.customer for other in desk.others(case))
    holders = (*(version.holder for version in desk.point.history), *filter(None, coming))
    return not any(map(customer.same_id, holders))
