"""R1: complaints and requests in electricity."""

from collections.abc import Iterator, Mapping
from typing import ClassVar

from msgspec.structs import replace

from processes.cases import Case
from processes.complaints import clock
from processes.complaints.admission import Complaint, Refusals
from processes.complaints.subtypes import Datum, Subtype
from processes.electricity.base import R1, Electricity
from processes.electricity.codes import Rejection
from processes.outcome import INTERIM, Kind
from processes.text import Text

__all__ = ()

_CONNECTION_QUERY = "02"  # tabla 140


class ElectricityComplaint(Electricity, Complaint):
    name = R1
    title = Text("Complaint", "Reclamación")
    cancel_rule = "Q6"
    disputed = ("001", "007", "018", "019", "076")
    # Tabla 27 gives R1 neither D2 nor 99.
    codes = replace(Electricity.codes, nothing_to_cancel=Rejection.UNKNOWN_COMPLAINT)
    refusals = Refusals(
        inactive=Rejection.DISQUALIFIED,
        unknown_cups=Rejection.UNKNOWN_CUPS,
        invalid_id=Rejection.INVALID_ID,
        missing=Rejection.MISSING_FIELD,
        duplicate=Rejection.REPEATED_COMPLAINT,
        wrong_retailer=Rejection.WRONG_RETAILER,
        other_holder=Rejection.OTHER_HOLDER,
    )
    steps: ClassVar[Mapping[Kind, str]] = {
        Kind.ACCEPTANCE: "02",
        Kind.REJECTION: "02",
        **dict.fromkeys(INTERIM, "03"),
        Kind.CLOSING: "05",
        Kind.CANCELLATION_ACCEPTED: "09",
        Kind.CANCELLATION_REJECTED: "09",
    }

    def minimum(self, subtype: Subtype, case: Case) -> Iterator[Datum]:
        """A query needs a connection file only if it is about the connection."""
        grievance = clock.grievance(case)
        has_no_file = Datum.QUERY in subtype.needs and grievance.query != _CONNECTION_QUERY
        return (datum for datum in subtype.needs if not (has_no_file and datum is Datum.CONNECTION_FILE))
