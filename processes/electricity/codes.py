"""The CNMC's electricity codes that the rules name. `codes.txt` lists every rejection and incident."""

from enum import StrEnum

from processes.code_tables import Table
from processes.text import Code, Text

TABLE = Table("processes.electricity", other="99")


class Rejection(Code):
    """Tabla 27."""

    UNKNOWN_CUPS = TABLE.rejections.member("01")
    NO_CONTRACT = TABLE.rejections.member("02")
    OTHER_HOLDER = TABLE.rejections.member("03")
    END_DATE = TABLE.rejections.member("08")
    WRONG_RETAILER = TABLE.rejections.member("11")
    SUSPENDED = TABLE.rejections.member("12")
    OVER_POWER = TABLE.rejections.member("14")
    FALLING_POWERS = TABLE.rejections.member("15")
    TARIFF_VOLTAGE = TABLE.rejections.member("17")
    IN_FORCE = TABLE.rejections.member("21")
    OVER_RIGHTS = TABLE.rejections.member("22")
    NO_ACCESS = TABLE.rejections.member("26")
    HOLDER_PREVENTS = TABLE.rejections.member("31")
    ESSENTIAL = TABLE.rejections.member("32")
    ALREADY_CUT = TABLE.rejections.member("35")
    INVALID_ID = TABLE.rejections.member("36")
    A3_OPEN = TABLE.rejections.member("37")
    C1_OPEN = TABLE.rejections.member("38")
    C2_OPEN = TABLE.rejections.member("39")
    M1_OPEN = TABLE.rejections.member("40")
    WORK_STARTED = TABLE.rejections.member("42")
    ACTIVATED = TABLE.rejections.member("43")
    DATE_PAST = TABLE.rejections.member("46")
    TARIFF_POWERS = TABLE.rejections.member("52")
    SAME_HOLDER = TABLE.rejections.member("55")
    NO_PHONE = TABLE.rejections.member("58")
    CABINET = TABLE.rejections.member("59")
    INCOMPLETE = TABLE.rejections.member("60")
    CGP = TABLE.rejections.member("61")
    SECOND_POWER_CHANGE = TABLE.rejections.member("65")
    SMART_METER = TABLE.rejections.member("66")
    DISQUALIFIED = TABLE.rejections.member("70")
    CONTRACT_CLOSED = TABLE.rejections.member("72")
    OVER_15_KW = TABLE.rejections.member("73")
    SEVERAL_METERS = TABLE.rejections.member("74")
    OTHER_REGISTERS = TABLE.rejections.member("75")
    TOO_MANY_DIGITS = TABLE.rejections.member("76")
    BELOW_LAST_READING = TABLE.rejections.member("77")
    ALREADY_BILLED = TABLE.rejections.member("79")
    MAXIMETER = TABLE.rejections.member("80")
    REPEATED_COMPLAINT = TABLE.rejections.member("84")
    MISSING_FIELD = TABLE.rejections.member("85")
    OTHER = TABLE.rejections.member("99")
    TIMEOUT = TABLE.rejections.member("A1")
    DANGEROUS = TABLE.rejections.member("A3")
    CALLED_OFF = TABLE.rejections.member("A4")
    OVER_POWER_HIGH = TABLE.rejections.member("A9")
    NOT_FOUND = TABLE.rejections.member("B3")
    B1_01_OPEN = TABLE.rejections.member("B5")
    B1_02_OPEN = TABLE.rejections.member("B6")
    B1_03_OPEN = TABLE.rejections.member("B7")
    B1_04_OPEN = TABLE.rejections.member("B8")
    TERMINATION_IN_FIELD = TABLE.rejections.member("B9")
    OVERTAKEN = TABLE.rejections.member("C1")
    CANNOT_RECONNECT = TABLE.rejections.member("C2")
    BLOCKED = TABLE.rejections.member("C3")
    DATE_TOO_FAR = TABLE.rejections.member("C5")
    TERMINATION_PREVAILS = TABLE.rejections.member("C8")
    SOCIAL_BONUS = TABLE.rejections.member("D1")
    NO_REQUEST = TABLE.rejections.member("D2")
    ODD_POWER = TABLE.rejections.member("D3")
    SAME_VOLTAGE = TABLE.rejections.member("D4")
    NOT_THE_ASKER = TABLE.rejections.member("D6")
    WITHDRAWAL_OPEN = TABLE.rejections.member("D7")
    UNKNOWN_COMPLAINT = TABLE.rejections.member("G3")
    LATER_MOVEMENT = TABLE.rejections.member("D9")
    UNKNOWN_REFERENCE = TABLE.rejections.member("E1")
    NOT_WITHDRAWABLE = TABLE.rejections.member("E2")
    COMPANY = TABLE.rejections.member("E3")
    UNPAID_DEBT = TABLE.rejections.member("E4")
    ID_AND_NAME = TABLE.rejections.member("G1")
    MINIMUM_SUPPLY = TABLE.rejections.member("G4")
    NOT_FOR_MINIMUM_SUPPLY = TABLE.rejections.member("G5")
    SAME_SELF_CONSUMPTION = TABLE.rejections.member("G8")
    SHARING_AND_MORE = TABLE.rejections.member("G9")
    SUBSECTION = TABLE.rejections.member("H2")
    SHARING_PENDING = TABLE.rejections.member("H8")
    NOT_EARLIER_HOLDER = TABLE.rejections.member("I1")
    HIGH_VOLTAGE = TABLE.rejections.member("I2")
    NOT_A_SWITCH = TABLE.rejections.member("I3")
    IMPOSSIBLE_ON_SITE = TABLE.rejections.member("I4")
    LATER_SWITCH = TABLE.rejections.member("I5")
    TOO_OLD = TABLE.rejections.member("I6")
    REPOSICION_PREVAILS = TABLE.rejections.member("I7")
    E2_OPEN = EARLIER_OPEN = TABLE.rejections.member("I8")
    CONTRACT_ENDED = TABLE.rejections.member("J1")
    HAS_PROOF = TABLE.rejections.member("J2")
    NO_GROUND = TABLE.rejections.member("J3")
    NO_CHANGE = TABLE.rejections.member("J4")
    INCOMING_REFUSES = TABLE.rejections.member("J5")
    NOT_YET_ACTIVE = TABLE.rejections.member("J6")

    @classmethod
    def describe(cls, code: str) -> Text:
        return TABLE.rejections.text(code)


class Incident(Code):
    """Tabla 28."""

    ABSENT = TABLE.incidents.member("01")
    NO_EQUIPMENT = TABLE.incidents.member("06")
    APPOINTMENT = TABLE.incidents.member("08")
    INSTALLATION_FAULT = TABLE.incidents.member("09")
    METER_FAULT = TABLE.incidents.member("10")
    UNFINISHED = TABLE.incidents.member("11")
    WRONG_PHONE = TABLE.incidents.member("12")
    WANTS_SUPPLY = TABLE.incidents.member("13")
    COLLECTIVE = TABLE.incidents.member("14")

    @classmethod
    def describe(cls, code: str) -> Text:
        return TABLE.incidents.text(code)


class PlannedType(StrEnum):
    """Tabla 55: TipoActivacionPrevista."""

    SOON = "A0"
    FIXED = "F0"
    CYCLE = "L0"
    FIELD_WORK = "C0"
    NOTICE = "P0"
    COLLECTIVE = "C1"
    TRANSFER = "T1"
    END_OF_ACTIVITY = "B1"
    END_OF_CONTRACT = "B2"
    SUSPENSION = "B3"
    NON_PAYMENT = "B4"


class Change(StrEnum):
    """Tabla 7: TipoModificacion."""

    ADMINISTRATIVE = "S"
    TECHNICAL = "N"
    BOTH = "A"
    MINIMUM_SUPPLY = "M"
    END_OF_MINIMUM_SUPPLY = "B"


class Administrative(StrEnum):
    """Tabla 53: TipoSolicitudAdministrativa."""

    TRANSFER = "T"
    SUBROGATION = "S"
    DETAILS = "A"
    CORRECTION = "C"
    DOCUMENTS = "D"
    END_DATE = "F"
    BILLING_PERIOD = "P"
    SHARING_AGREEMENT = "R"
    SELF_CONSUMPTION_DETAILS = "U"
    HYDROGEN = "G"


class Motive(StrEnum):
    """Tabla 10: why a B1 is asked for."""

    END_OF_ACTIVITY = "01"
    END_OF_CONTRACT = "02"
    SUSPENSION = "03"
    NON_PAYMENT = "04"


FOR_DEBT = (Motive.SUSPENSION, Motive.NON_PAYMENT)


class TransferMotive(StrEnum):
    """Tabla 119."""

    END_OF_CONTRACT = "01"
    WITHDRAWN_SWITCH = "02"
    WITHDRAWN_SELF_CONSUMPTION = "04"
    EARLIER_CONTRACT_ENDED = "05"
    EARLIER_RETAILER_GONE = "06"


class ReposicionType(StrEnum):
    """Tabla 135."""

    UNDUE_SWITCH = "01"
    CLERICAL_ERROR = "02"
    BY_OUTGOING = "03"


class ReposicionResult(StrEnum):
    """Tabla 134."""

    IN_SERVICE = "01"
    SUSPENDED = "02"
    TO_COR = "03"


class Tariff(StrEnum):
    """Tabla 17, low voltage. Every other tariff is high voltage, with six periods."""

    T20 = "018"
    T30 = "019"
    T30_VEHICLES = "024"
    T30_BOATS = "027"


# Tabla 64, low voltage: the volts between phases, and how many phases carry them.
VOLTS = {
    "01": (220, 1),
    "02": (230, 1),
    "07": (127, 1),
    "08": (133, 1),
    "09": (220, 1),
    "10": (230, 1),
    "03": (380, 3),
    "04": (380, 3),
    "05": (400, 3),
    "06": (400, 3),
    "11": (220, 3),
    "12": (220, 3),
    "13": (230, 3),
    "14": (230, 3),
}
LOW_VOLTAGES = frozenset({*VOLTS, "45", "46", "47", "48", "49"})  # no standard powers are known for these old ones
# Circular 3/2020, article 6.2: high voltage's levels begin at 1, 30, 72.5 and 145 kV, and are those of 6.1TD to 6.4TD.
_LEVELS = {1: (*range(15, 31), 40, 41, 42), 2: (*range(31, 36), 43), 3: (36, 37, 44), 4: (38, 39)}
VOLTAGE_LEVELS = {str(code): level for level, listed in _LEVELS.items() for code in listed}
TARIFF_LEVELS = {"020": 1, "025": 1, "028": 1, "021": 2, "026": 2, "029": 2, "022": 3, "023": 4}
OBSOLETE_VOLTAGE = "99"  # it does not say how high
NOT_ESSENTIAL = "00"  # tabla 137
ANNUAL, TESTING = "01", "10"  # tabla 9
TEMPORARY = frozenset({"02", "03", "09"})
SECONDARY = frozenset({"08", "11", "12"})  # standby, duplicate and reserve supplies
MONTHLY, TWO_MONTHLY = "01", "02"  # tabla 108
SUBSECTIONS = {"11": ("10", "11"), "12": ("20", "21")}  # tabla 133, by type of self-consumption
SMART_METERS = frozenset({"01", "02"})  # tabla 111: remote management works
ENDED, LEFT = "00", "0C"  # tabla 113: no self-consumption, and leaving a collective
NO_SELF_CONSUMPTION = frozenset({ENDED, LEFT})
