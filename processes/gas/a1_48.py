"""A1_48: complaints and requests in gas."""

from collections.abc import Iterator, Mapping
from typing import ClassVar

from processes.cases import Case
from processes.complaints.admission import Complaint, Refusals
from processes.complaints.subtypes import Datum, Subtype
from processes.gas.base import A1_46, A1_48, Gas
from processes.gas.codes import Rejection
from processes.outcome import INTERIM, Kind
from processes.text import Text

__all__ = ()


class GasComplaint(Gas, Complaint):
    name = A1_48
    title = Text("Complaint", "Reclamación")
    answer_setting = "gas_complaint_answer_days"
    cancel_rule = "Q6"
    needs: ClassVar[tuple[str, ...]] = (A1_46,)
    refusals = Refusals(
        inactive=Rejection.INACTIVE,
        unknown_cups=Rejection.UNKNOWN_CUPS,
        invalid_id=Rejection.INVALID_DOCUMENT,
        missing=Rejection.INCOHERENT,
        duplicate=Rejection.REPEATED_COMPLAINT,
        wrong_retailer=Rejection.WRONG_RETAILER,
        other_holder=Rejection.OTHER_HOLDER,
    )
    steps: ClassVar[Mapping[Kind, str]] = {
        Kind.ACCEPTANCE: "A2",
        Kind.REJECTION: "A2",
        **dict.fromkeys(INTERIM, "A25"),
        Kind.CLOSING: "A3",
    }

    def minimum(self, subtype: Subtype, case: Case) -> Iterator[Datum]:
        """The gas schema has no element for the kind of meter fault."""
        return (datum for datum in subtype.needs if datum is not Datum.FAULT)
