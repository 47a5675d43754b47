"""The CNMC's gas codes that the rules name. `codes.txt` lists every rejection and every type of A25."""

from enum import StrEnum

from processes.code_tables import Table, Use
from processes.text import Code, Text

TABLE = Table("processes.gas", other="R70")


class Rejection(Code):
    """`resultreason`."""

    NO_INFRASTRUCTURE = TABLE.rejections.member("R04")
    DATE_MISSING = TABLE.rejections.member("R07")
    DATE_BEFORE_HEADING = TABLE.rejections.member("R08")
    TOWN_ELSEWHERE = TABLE.rejections.member("R11")
    OTHER_HOLDER = TABLE.rejections.member("R12")
    SAME_HOLDER = TABLE.rejections.member("R19")
    SAME_TOLL = TABLE.rejections.member("R24")
    SAME_CAPACITY = TABLE.rejections.member("R26")
    UNKNOWN_CUPS = TABLE.rejections.member("R29")
    DATE_TOO_OLD = TABLE.rejections.member("R32")
    NO_CONTRACT = TABLE.rejections.member("R34")
    OWN_SUPPLY_OPEN = TABLE.rejections.member("R35")
    TERMINATION_OPEN = TABLE.rejections.member("R36")
    OWN_SWITCH_OPEN = TABLE.rejections.member("R37")
    OWN_CHANGE_OPEN = TABLE.rejections.member("R38")
    WRONG_RETAILER = TABLE.rejections.member("R40")
    NO_REQUEST = TABLE.rejections.member("R41")
    TOO_LATE = TABLE.rejections.member("R42")
    ALREADY_RETAILER = TABLE.rejections.member("R43")
    SUPPLY_OPEN = TABLE.rejections.member("R44")
    SWITCH_OPEN = TABLE.rejections.member("R46")
    HIGH_PRESSURE = TABLE.rejections.member("R49")
    IN_SERVICE = TABLE.rejections.member("R51")
    MISSING_FIELDS = TABLE.rejections.member("R61")
    NEEDS_CAPACITY = TABLE.rejections.member("R62")
    INVALID_DOCUMENT = TABLE.rejections.member("R64")
    OTHER = TABLE.rejections.member("R70")
    TOO_SOON = TABLE.rejections.member("R73")
    INCOHERENT = TABLE.rejections.member("R74")
    TIMEOUT = TABLE.rejections.member("R76")
    INACTIVE = TABLE.rejections.member("R77")
    REPEATED_CODE = TABLE.rejections.member("R78")
    OPERATION_OPEN = TABLE.rejections.member("R79")
    REPEATED_COMPLAINT = TABLE.rejections.member("R81")
    OVERTAKEN = TABLE.rejections.member("R83")
    INSTALLATION_FAULT = TABLE.rejections.member("R84")
    CUT_CALLED_OFF = TABLE.rejections.member("R85")
    WANTS_NO_GAS = TABLE.rejections.member("R86")
    CUT_OR_REOPENING = TABLE.rejections.member("R88")
    CANNOT_REOPEN = TABLE.rejections.member("R89")
    ESSENTIAL = TABLE.rejections.member("R90")
    BEING_CUT = TABLE.rejections.member("R93")
    DATE_TOO_FAR = TABLE.rejections.member("R94")
    TERMINATION_IN_FIELD = TABLE.rejections.member("R95")
    UNPAID_DEBT = TABLE.rejections.member("R97")
    UNKNOWN_REFERENCE = TABLE.rejections.member("R98")
    NOT_APPLICABLE = TABLE.rejections.member("R99")
    COMPANY = TABLE.rejections.member("S01")
    NOT_THE_SWITCHER = TABLE.rejections.member("S02")
    WITHDRAWAL_OPEN = TABLE.rejections.member("S05")
    LATER_MOVEMENT = TABLE.rejections.member("S06")
    SEVERAL_RETAILERS = TABLE.rejections.member("S07")
    NEW_HOLDER_PREVAILS = TABLE.rejections.member("S08")
    WRONG_FOR_PRODUCT = TABLE.rejections.member("S09")
    LOWER_CAPACITY = TABLE.rejections.member("S12")
    TOO_OLD = TABLE.rejections.member("S16")
    ID_AND_NAME = TABLE.rejections.member("S17")
    SUSPENDED = TABLE.rejections.member("S18")
    SECOND_OPEN_ENDED = TABLE.rejections.member("S19")
    TOLLS_DIFFER = TABLE.rejections.member("S20")
    STARTS_TOO_EARLY = TABLE.rejections.member("S21")
    WRONG_START = TABLE.rejections.member("S22")
    BEFORE_ITS_START = TABLE.rejections.member("S23")
    OPEN_ENDED_LISTED = TABLE.rejections.member("S24")
    NO_CHANGE = TABLE.rejections.member("S27")
    NOT_EARLIER_HOLDER = TABLE.rejections.member("S29")
    NOT_A_SWITCH = TABLE.rejections.member("S31")
    LATER_SWITCH = TABLE.rejections.member("S33")
    TOO_OLD_TO_UNDO = TABLE.rejections.member("S34")
    REPOSICION_PREVAILS = TABLE.rejections.member("S35")
    CONTRACT_ENDED = TABLE.rejections.member("S36")
    NO_GROUND = TABLE.rejections.member("S38")
    SWITCH_REJECTED = TABLE.rejections.member("S39")
    ANOTHER_OPEN = TABLE.rejections.member("S40")
    NOT_YET_ACTIVE = TABLE.rejections.member("S41")
    CUR_REFUSES = TABLE.rejections.member("S42")

    @classmethod
    def describe(cls, code: str) -> Text:
        return TABLE.rejections.text(code)


class Information(Code):
    """The types of an A25."""

    ORDER_PENDING = TABLE.incidents.member("002")
    ORDER_CREATED = TABLE.incidents.member("005")
    ABSENT = TABLE.incidents.member("031")
    AGREED_LATER = TABLE.incidents.member("041")
    APPOINTMENT = TABLE.incidents.member("050")
    APPOINTMENT_OFF = TABLE.incidents.member("051")
    NEW_DATE = TABLE.incidents.member("060")
    LONG_ABSENCE = TABLE.incidents.member("061")
    UNREACHABLE = TABLE.incidents.member("907")
    FAULT = TABLE.incidents.member("909")
    DELAYED = TABLE.incidents.member("910")
    DEBT_PAID = TABLE.incidents.member("911")
    WANTS_SUPPLY = TABLE.incidents.member("912")

    @classmethod
    def describe(cls, code: str) -> Text:
        return TABLE.incidents.text(code)


PROGRESS = frozenset(Information(row.code) for row in TABLE.incidents if row.use is Use.PROGRESS)


class Closing(Code):
    SWITCH = "020", "A switch arrived", "Llegó un cambio de comercializadora"
    TIMEOUT = "022", "Time ran out", "Se agotó el plazo"
    NEW_REQUEST = "023", "A newer request replaces it", "La sustituye una petición posterior"
    CONTRACT_ENDED = "026", "The contract has ended", "El contrato ha terminado"
    CUSTOMER = "028", "The customer's cause", "Por causa del cliente"
    DISTRIBUTOR = "029", "The distributor's cause", "Por causa de la distribuidora"


class MovedDate(StrEnum):
    """`newmodeffectdate`: why the date is not the one asked for."""

    ANOTHER_DATE = "04"
    END_OF_ACTIVITY = "11"
    NON_PAYMENT = "12"
    SAFETY = "13"
    END_OF_CONTRACT = "14"
    RECONNECTION = "15"
    NOTICE = "16"
    TRANSFER = "18"


class Update(StrEnum):
    """`updatereason` of an A1_41."""

    HOLDER = "01"
    CAPACITY = "02"
    BOTH = "03"


class Motive(StrEnum):
    """`cancelreason` of an A1_04."""

    END_OF_ACTIVITY = "01"
    NON_PAYMENT = "02"
    SAFETY = "04"
    END_OF_CONTRACT = "05"
    PRODUCTS_ONLY = "09"


class Operation(StrEnum):
    """The operations of an A1_44 that the gateway runs."""

    REOPENING = "A10002"
    SUSPENSION = "A10011"


class Annulment(StrEnum):
    """`annulmentreason`: what an A1_03 or A2S_03 cancels."""

    SWITCH = "002"
    CHANGE = "003"
    TERMINATION = "004"
    NEW_SUPPLY = "018"
    SWITCH_WITH_CHANGES = "019"
    WITHDRAWAL = "035"
    TRANSFER_OVERTAKEN = "036"
    SWITCH_WITH_PRODUCTS = "037"
    PRODUCTS = "038"
    TRANSFER_CALLED_OFF = "039"
    REPOSICION = "040"
    TRANSFER_DISPLACED = "041"  # by a reposición


class TransferMotive(StrEnum):
    END_OF_CONTRACT = "01"
    WITHDRAWAL = "02"


class WithdrawalResult(StrEnum):
    RETURNED = "01"
    TO_CUR = "02"
    TERMINATED = "03"
    SWITCHED = "05"


BY_CAPACITY, BY_CUSTOMER = "1", "2"  # factmethod
