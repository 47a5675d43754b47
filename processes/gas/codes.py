"""The CNMC's gas codes that the rules use, in our own words."""

from enum import StrEnum

from processes.text import Code


class Rejection(Code):
    NO_INFRASTRUCTURE = "R04", "No infrastructure", "No hay infraestructura para atenderla"
    DATE_MISSING = "R07", "The fixed date is missing", "Se pide fecha fija y no se indica cuál"
    DATE_BEFORE_HEADING = (
        "R08",
        "The date is before the heading's",
        "La fecha pedida es anterior a la del envío",
    )
    OTHER_HOLDER = "R12", "The id is not the holder's", "El documento no es el del titular"
    SAME_CAPACITY = "R26", "Same daily capacity", "El caudal diario pedido ya es el contratado"
    UNKNOWN_CUPS = "R29", "Unknown CUPS", "El CUPS no figura en esta distribuidora"
    DATE_TOO_OLD = "R32", "The date is too far back", "La fecha pedida queda demasiado atrás"
    NO_CONTRACT = "R34", "No contract in force", "El punto está de baja: no tiene contrato de acceso"
    TERMINATION_OPEN = "R36", "A termination is open", "Ya hay una baja abierta para este punto"
    OWN_SWITCH_OPEN = "R37", "Its own switch is open", "Esta comercializadora ya tiene un cambio abierto"
    WRONG_RETAILER = "R40", "Not the point's retailer", "El contrato de acceso es de otra comercializadora"
    NO_REQUEST = "R41", "No such request", "No hay una solicitud abierta que anular"
    TOO_LATE = "R42", "Too late to cancel", "No se puede anular: está en campo o ya activada"
    ALREADY_RETAILER = "R43", "Already this retailer's", "El punto ya es de esta comercializadora"
    SWITCH_OPEN = "R46", "Another's switch is open", "Otra comercializadora tiene un cambio abierto"
    HIGH_PRESSURE = "R49", "Over 16 bar", "El suministro supera los 16 bar"
    MISSING_FIELDS = "R61", "Needed fields are missing", "Faltan datos para el motivo de modificación"
    INVALID_DOCUMENT = "R64", "Invalid document", "El número de documento no es válido"
    OTHER = "R70", "Another reason", "Otro motivo"
    TIMEOUT = "R76", "Incident not mended", "Incidencia no subsanada"
    INACTIVE = "R77", "The sender is inactive", "La comercializadora no está activa"
    REPEATED_CODE = "R78", "The reference was already used", "La referencia ya se usó en otra solicitud"
    OPERATION_OPEN = "R79", "The same operation is open", "Ya hay una actuación igual abierta"
    OVERTAKEN = "R83", "A switch or transfer prevails", "Prevalece un cambio de comercializadora o traspaso"
    INSTALLATION_FAULT = "R84", "Installation fault", "La instalación tiene un defecto"
    CUT_CALLED_OFF = "R85", "The cut is called off", "El corte queda sin efecto: se ha pedido la reapertura"
    WANTS_NO_GAS = "R86", "The customer wants no gas", "El cliente ha dicho que no desea gas"
    CUT_OR_REOPENING = "R88", "Cut and reopening conflict", "El estado del suministro no lo permite"
    CANNOT_REOPEN = "R89", "Cannot reopen", "No ha sido posible reabrir el suministro"
    ESSENTIAL = "R90", "Essential supply", "Un suministro esencial no puede cortarse"
    BEING_CUT = "R93", "A termination or suspension is open", "El punto tiene una baja o un corte en marcha"
    DATE_TOO_FAR = "R94", "The date is too far ahead", "La fecha fija queda demasiado lejos"
    TERMINATION_IN_FIELD = "R95", "A termination is in the field", "La baja del punto ya se está ejecutando"
    UNPAID_DEBT = "R97", "Earlier unpaid debt", "La CUR rechaza el traspaso por un impago anterior"
    UNKNOWN_REFERENCE = "R98", "Unknown reference", "La solicitud de referencia no consta en este CUPS"
    NOT_APPLICABLE = "R99", "It cannot be withdrawn", "No cabe desistir de la solicitud de referencia"
    COMPANY = "S01", "A company cannot withdraw", "Una persona jurídica no puede desistir"
    NOT_THE_SWITCHER = "S02", "Another holder", "El documento no es el del titular del cambio"
    LATER_MOVEMENT = "S06", "A later movement", "Hay un movimiento posterior en el punto"
    SEVERAL_RETAILERS = "S07", "The point has several retailers", "El punto tiene varias comercializadoras"
    LOWER_CAPACITY = "S12", "Lower daily capacity", "El caudal diario pedido es menor que el contratado"
    TOO_OLD = "S16", "The switch is too old", "Ha pasado el plazo para desistir de ese cambio"
    SUSPENDED = "S18", "The supply is suspended", "El suministro está cortado por falta de pago"


class Information(Code):
    """The types of an A25."""

    ORDER_PENDING = "002", "Work order pending", "La orden de trabajo está por emitir"
    ORDER_CREATED = "005", "Work order created", "Se ha emitido la orden de trabajo"
    ABSENT = "031", "Customer absent", "No había nadie en el suministro"
    AGREED_LATER = "041", "Agreed for over six days ahead", "Visita acordada para dentro de más de seis días"
    APPOINTMENT = "050", "Appointment made", "Se ha acordado una visita"
    APPOINTMENT_OFF = "051", "Appointment called off", "Visita cancelada; falta acordar otra"
    NEW_DATE = "060", "New expected date", "Cambia la fecha prevista"
    LONG_ABSENCE = (
        "061",
        "No infrastructure: long absence",
        "Sin infraestructura: el cliente lleva tiempo fuera",
    )
    UNREACHABLE = "907", "Customer unreachable", "No se logra contactar con el cliente"
    FAULT = "909", "Fault to mend", "Hay un defecto que corregir"
    DELAYED = "910", "Delayed at the customer's wish", "El cliente pide aplazar la visita"
    DEBT_PAID = "911", "Customer says the debt is paid", "El cliente dice que ha pagado la deuda"
    WANTS_SUPPLY = "912", "Customer does not want the termination", "El cliente dice que no quiere la baja"


PROGRESS = frozenset(
    {
        Information.ORDER_PENDING,
        Information.ORDER_CREATED,
        Information.AGREED_LATER,
        Information.APPOINTMENT,
        Information.APPOINTMENT_OFF,
        Information.NEW_DATE,
        Information.DELAYED,
    }
)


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
    TERMINATION = "004"
    SWITCH_WITH_CHANGES = "019"
    WITHDRAWAL = "035"
    TRANSFER_OVERTAKEN = "036"
    TRANSFER_CALLED_OFF = "039"


class TransferMotive(StrEnum):
    END_OF_CONTRACT = "01"
    WITHDRAWAL = "02"


class WithdrawalResult(StrEnum):
    RETURNED = "01"
    TO_CUR = "02"
    TERMINATED = "03"
    SWITCHED = "05"
