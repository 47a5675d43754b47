"""The CNMC's electricity codes that the rules use, in our own words."""

from enum import StrEnum

from processes.text import Code


class Rejection(Code):
    """Tabla 27."""

    UNKNOWN_CUPS = "01", "Unknown CUPS", "El CUPS no figura en esta distribuidora"
    NO_CONTRACT = "02", "No contract in force", "El punto no tiene contrato de acceso vigente"
    OTHER_HOLDER = "03", "The id is not the holder's", "El identificador no es el del titular"
    WRONG_RETAILER = "11", "Wrong retailer", "Esta comercializadora no puede pedirlo para este punto"
    SUSPENDED = "12", "The supply is suspended", "El suministro está cortado por falta de pago"
    OVER_POWER = "14", "Over the authorised power", "La potencia pedida supera la autorizada"
    FALLING_POWERS = (
        "15",
        "A power is below the one before",
        "Una potencia es menor que la del periodo previo",
    )
    TARIFF_VOLTAGE = "17", "Tariff and voltage disagree", "La tarifa no corresponde a la tensión del punto"
    NO_ACCESS = "26", "No access, twice", "No se pudo acceder en dos visitas"
    HOLDER_PREVENTS = "31", "The holder prevents it", "El titular no permite los trabajos"
    ESSENTIAL = "32", "Essential supply", "Un suministro esencial no puede cortarse"
    ALREADY_CUT = "35", "Already suspended", "El suministro ya está cortado"
    INVALID_ID = "36", "Invalid NIF or NIE", "El NIF o NIE no es válido"
    C1_OPEN = "38", "A C1 is open", "Hay un cambio de comercializadora C1 abierto"
    C2_OPEN = "39", "A C2 is open", "Hay un cambio de comercializadora C2 abierto"
    M1_OPEN = "40", "An M1 is open", "Hay una modificación M1 abierta"
    WORK_STARTED = "42", "Field work has begun", "No se puede anular: los trabajos ya han empezado"
    ACTIVATED = "43", "Already activated", "No se puede anular: ya está activada"
    DATE_PAST = "46", "The fixed date is past", "La fecha fija ya ha pasado"
    TARIFF_POWERS = "52", "The powers do not fit the tariff", "Las potencias no encajan en la tarifa"
    SAME_HOLDER = "55", "The new holder is the present one", "El nuevo titular ya es el titular"
    CABINET = "59", "Meter cabinet missing or unfit", "Falta el armario de medida o no sirve"
    INCOMPLETE = "60", "Incomplete installation", "La instalación está sin terminar"
    CGP = "61", "CGP missing or unfit", "Falta la caja general de protección o no sirve"
    SECOND_POWER_CHANGE = "65", "A recent power change", "La potencia ya se cambió hace poco"
    DISQUALIFIED = "70", "The sender is disqualified", "La comercializadora está inhabilitada"
    MISSING_FIELD = "85", "A needed field is missing", "Falta un dato necesario"
    OTHER = "99", "Another reason", "Otro motivo"
    TIMEOUT = "A1", "Incident not mended", "Incidencia no subsanada"
    DANGEROUS = "A3", "Dangerous installation", "La instalación supone un peligro"
    OVER_POWER_HIGH = (
        "A9",
        "Over the authorised power (high voltage)",
        "La potencia supera la autorizada en AT",
    )
    NOT_FOUND = "B3", "Point not found", "No se ha encontrado el punto de suministro"
    B1_01_OPEN = "B5", "An end of activity is open", "Hay una baja por cese de actividad abierta"
    B1_02_OPEN = "B6", "An end of energy contract is open", "Hay una baja por fin de contrato abierta"
    B1_03_OPEN = "B7", "A suspension is open", "Hay una suspensión por impago abierta"
    B1_04_OPEN = "B8", "A termination for non-payment is open", "Hay una baja por impago abierta"
    OVERTAKEN = "C1", "A switch or transfer prevails", "Prevalece un cambio de comercializadora o traspaso"
    CANNOT_RECONNECT = "C2", "Cannot reconnect", "No ha sido posible el reenganche"
    DATE_TOO_FAR = "C5", "The fixed date is too far ahead", "La fecha fija queda demasiado lejos"
    NO_REQUEST = "D2", "No such request", "No hay una solicitud abierta que anular"
    UNKNOWN_REFERENCE = "E1", "Unknown reference", "La solicitud de referencia no consta en este CUPS"
    UNPAID_DEBT = "E4", "Earlier unpaid debt", "La COR rechaza el traspaso por un impago anterior"
    ID_AND_NAME = (
        "G1",
        "A correction of both id and name",
        "Se corrige el identificador o el nombre, no ambos",
    )
    NOT_EARLIER_HOLDER = "I1", "Not the earlier holder", "El identificador no es del titular previo al cambio"
    HIGH_VOLTAGE = "I2", "Not low voltage", "Solo se reponen suministros de baja tensión"
    NOT_A_SWITCH = "I3", "The reference is no switch", "La referencia no es un cambio que pueda reponerse"
    IMPOSSIBLE_ON_SITE = "I4", "Reposición impossible on site", "La reposición no puede hacerse en campo"
    LATER_SWITCH = "I5", "A later switch exists", "Hay un cambio de comercializadora posterior"
    TOO_OLD = "I6", "The switch is too old", "Ha pasado el plazo para reponer ese cambio"
    REPOSICION_PREVAILS = "I7", "A reposición prevails", "Prevalece una reposición"
    E2_OPEN = "I8", "An E2 is open", "Ya hay una reposición abierta"
    CONTRACT_ENDED = "J1", "The earlier contract has ended", "El contrato anterior ya ha terminado"
    HAS_PROOF = "J2", "The receiver has proof of consent", "La comercializadora acredita el consentimiento"
    NO_GROUND = "J3", "Refused with no ground given", "La comercializadora la rechaza sin dar motivo"
    NO_CHANGE = "J4", "Nothing changes", "Lo pedido coincide con lo ya contratado"
    INCOMING_REFUSES = "J5", "The incoming retailer refuses", "La comercializadora entrante se opone"
    NOT_YET_ACTIVE = "J6", "The switch is not yet active", "El cambio aún no está activado: puede anularse"


class Incident(Code):
    """Tabla 28."""

    ABSENT = "01", "Customer absent", "No había nadie en el suministro"
    NO_EQUIPMENT = "06", "Customer's own meter not handed over", "El cliente no ha entregado su equipo"
    APPOINTMENT = "08", "Appointment made", "Se ha acordado una visita"
    INSTALLATION_FAULT = "09", "Fault in the installation", "Hay un defecto que corregir en la instalación"
    METER_FAULT = "10", "Fault in the metering equipment", "Hay un defecto que corregir en la medida"
    UNFINISHED = "11", "Works unfinished", "Quedan obras por terminar"
    WRONG_PHONE = "12", "Wrong telephone number", "El teléfono facilitado no es correcto"
    WANTS_SUPPLY = "13", "Customer does not want the termination", "El cliente dice que no quiere la baja"
    COLLECTIVE = (
        "14",
        "Waits for the rest of a collective",
        "Faltan otras solicitudes del autoconsumo colectivo",
    )


class PlannedType(StrEnum):
    """Tabla 55: TipoActivacionPrevista."""

    SOON = "A0"
    FIXED = "F0"
    CYCLE = "L0"
    FIELD_WORK = "C0"
    NOTICE = "P0"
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


class TransferMotive(StrEnum):
    """Tabla 119."""

    END_OF_CONTRACT = "01"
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


LOW_VOLTAGES = frozenset(f"{code:02d}" for code in range(1, 15))  # tabla 64
SMART_METERS = frozenset({"01", "02"})  # tabla 111: remote management works
NO_SELF_CONSUMPTION = frozenset({"00", "0C"})  # tabla 113: none, or leaving a collective
