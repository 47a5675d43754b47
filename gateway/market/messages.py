"""The messages that a retailer sends, valid against the schemas."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from gateway.wire import electricity_in, electricity_out, gas_out, messages
from gateway.wire import electricity_parts as parts
from gateway.wire.building import Attributed, Fields, build, serialise
from gateway.wire.electricity import Reader, reading
from gateway.wire.gas import a1_46
from gateway.wire.gas import reading as gas_reading
from gateway.wire.schemas import Schemas, electricity_root
from gateway.wire.sender import When as When
from processes.catalog import CATALOG
from processes.electricity.codes import Tariff
from processes.gas.base import A1_48, ANNULMENTS
from processes.identifiers import IdType
from processes.registry import Holder, Sector

CYCLE = "cycle"
_PHONE = "600000000"


def person(number: int, name: str = "Titular", surname: str = "Ejemplo") -> Holder:
    """An invented holder whose NIF has the right letter."""
    nif = f"{number:08d}{'TRWAGMYFPDXBNJZSQVHLCKE'[number % 23]}"
    return Holder(IdType.NIF, nif, name, surname, phone=_PHONE)


@dataclass
class Retailer:
    code: str
    distributor: str
    schemas: Schemas
    now: Callable[[], datetime]

    # Electricity.

    @staticmethod
    def timing(when: When) -> Fields:
        how = "A" if when is None else "L" if when == CYCLE else "F"
        return {"IndActivacion": how, "FechaPrevistaAccion": when if isinstance(when, date) else None}

    def electricity(
        self, process: str, step: str, root: str, code: str, cups: str, body: Fields, sequence: str = "01"
    ) -> bytes:
        head = electricity_out.header(self.code, self.distributor, process, step, code, sequence, self.now(), cups)
        name = messages.ELECTRICITY[process].header if process in CATALOG else "Cabecera"
        return serialise(build(electricity_root(root), {name: head, **body}))

    def change(
        self,
        process: str,
        code: str,
        cups: str,
        holder: Holder,
        *,
        admin: str = "",
        powers: Sequence[int] = (),
        tariff: str = Tariff.T20,
        kind: str = "",
        voltage: str = "",
        when: When = None,
        unconditional: bool = True,
        self_consumption: Fields | None = None,
        sequence: str = "01",
    ) -> bytes:
        """An M1 or a C2. `admin` is the type of administrative change."""
        technical = bool(powers or voltage)
        data = {
            "TipoModificacion": kind or ("A" if admin and technical else "N" if technical else "S"),
            "TipoSolicitudAdministrativa": admin,
            **self.timing(when),
            **(_conditions(unconditional) if process == "C2" else {}),
            "SolicitudTension": bool(voltage) or None,
            "TensionSolicitada": voltage,
        }
        listed = [Attributed(watts, {"Periodo": str(n)}) for n, watts in enumerate(powers, start=1)]
        contract = {
            "Autoconsumo": self_consumption,
            "TipoContratoATR": "01",
            "CondicionesContractuales": {"TarifaATR": tariff, "PotenciasContratadas": {"Potencia": listed}},
        }
        customer = {**parts.customer(holder, "34"), **parts.fiscal_address(holder)}
        body = {"DatosSolicitud": data, "Contrato": contract if powers else None, "Cliente": customer}
        root = _root(process, "01")
        return self.electricity(process, "01", root, code, cups, {root: body}, sequence)

    def c1(self, code: str, cups: str, holder: Holder, *, when: When = None, unconditional: bool = True) -> bytes:
        body = {
            "DatosSolicitud": self.timing(when) | _conditions(unconditional),
            "Cliente": parts.customer(holder, "34"),
        }
        root = _root("C1", "01")
        return self.electricity("C1", "01", root, code, cups, {root: body})

    def b1(self, code: str, cups: str, holder: Holder, motive: str, *, when: When = None) -> bytes:
        body = {"DatosSolicitud": {**self.timing(when), "Motivo": motive}, "Cliente": parts.customer(holder, "34")}
        return self.electricity("B1", "01", "BajaSuspension", code, cups, {"BajaSuspension": body})

    def e2(self, code: str, cups: str, holder: Holder, switch: str, kind: str) -> bytes:
        body = {"CodigoDeSolicitudRef": switch, "TipoDeReposicion": kind, "IdCliente": parts.identity(holder)}
        return self.electricity("E2", "01", "SolicitudReposicion", code, cups, {"SolicitudReposicion": body})

    # Gas.

    @staticmethod
    def gas_item(code: str, cups: str, holder: Holder | None = None, when: When = None) -> Fields:
        return gas_item(code, cups, holder, when)

    def gas(self, process: str, step: str, items: list[Fields]) -> bytes:
        now = self.now()
        dated: Fields = {"reqdate": now.date(), "reqhour": now.time()}
        dated |= {"responsedate": now.date(), "responsehour": now.time()}
        filled = [dated | item for item in items]
        return serialise(gas_out.assemble(self.schemas, process, step, self.code, self.distributor, now, filled))

    def gas_switch(
        self,
        code: str,
        cups: str,
        holder: Holder | None,
        *,
        new_holder: Holder | None = None,
        daily_kwh: int | None = None,
        when: When = None,
        unconditional: bool = True,
    ) -> bytes:
        """An A1_41, or without changes an A1_02."""
        item = gas_item(code, cups, holder, when) | {"disconnectedserviceaccepted": unconditional}
        if new_holder is None and daily_kwh is None:
            return self.gas("A1_02", "A1", [item])
        return self.gas("A1_41", "A1", [item | gas_changes(new_holder, daily_kwh)])

    def gas_termination(self, code: str, cups: str, holder: Holder, motive: str, *, when: When = None) -> bytes:
        item = gas_item(code, cups, holder, when) | {"cancelreason": motive, "contactphonenumber": _PHONE}
        return self.gas("A1_04", "A1", [item])

    def gas_operation(self, code: str, cups: str, operation: str) -> bytes:
        return self.gas("A1_44", "A1", [gas_item(code, cups) | {"operationtype": operation}])

    def gas_withdrawal(self, code: str, cups: str, holder: Holder, switch: str) -> bytes:
        item = gas_item(code, cups, holder) | {"comreferencenumdes": switch, "tipodesistimiento": "01"}
        return self.gas("A1_49", "A1", [item])

    # Follow-ups, in either sector.

    def cancel(self, process: str, code: str, cups: str, *, own_code: str = "") -> bytes:
        """A gas cancellation may have a reference of its own."""
        if process == A1_48:
            return a1_46.request(self, own_code or code, cups, process, code)
        if _is_gas(process):
            reason = ANNULMENTS.get(process, ANNULMENTS["A1_04"])
            named = {"comreferencenumanul": own_code and code, "annulmentreason": reason}
            return self.gas("A1_03", "A1", [gas_item(own_code or code, cups) | named])
        step, root = _read_by(process, reading.cancellation)
        return self.electricity(process, step, root, code, cups, {})

    def answer_incident(self, process: str, code: str, cups: str, *, mended: bool) -> bytes:
        answer = "02" if mended else "01"
        if _is_gas(process):
            contact = None if mended else {"contactname": "Contacto", "contacttelephone1": _PHONE}
            return self.gas(process, "A26", [gas_item(code, cups) | {"stateincidence": answer, "contact": contact}])
        root = "ContestacionIncidencia"
        details = {"PersonaDeContacto": "Contacto", "Telefono": {"PrefijoPais": "34", "Numero": _PHONE}}
        body: Fields = {root: {root: answer, "Contacto": None if mended else details}}
        return self.electricity(process, _step(process, root), root, code, cups, body)

    def reply(self, process: str, code: str, cups: str, *, refusal: str = "") -> bytes:
        """To a consultation, an offer or a notice: yes, or no with the code `refusal`."""
        today = self.now().date()
        if _is_gas(process):
            item: Fields = {"reqcode": code, "cups": cups, "result": "05" if refusal else "01", "resultreason": refusal}
            step = next(step for step, read in messages.GAS[process].reads.items() if read is gas_reading.reply)
            return self.gas(process, step, [item])
        step, root = _read_by(process, reading.refusal if refusal else reading.consent)
        body: Fields = {}
        if refusal:
            reason = {"Secuencial": 1, "CodigoMotivo": refusal, "Comentarios": "Motivo de ejemplo"}
            body = {"Rechazos": {"FechaRechazo": today, "Rechazo": reason}}
        elif process != "E2":
            body = {root: {"DatosAceptacion": {"FechaAceptacion": today}}}
        return self.electricity(process, step, root, code, cups, body)


def gas_item(code: str, cups: str, holder: Holder | None = None, when: When = None) -> Fields:
    fixed = when if isinstance(when, date) else None
    return {
        "comreferencenum": code,
        "cups": cups,
        **(gas_out.document(holder, "ES") if holder else {}),
        "modeffectdate": "05" if when is None else "02" if when == CYCLE else "04",
        "reqtransferdate": fixed,
        "reqcanceldate": fixed,
    }


def gas_changes(new_holder: Holder | None, daily_kwh: int | None) -> Fields:
    facts: Fields = {"updatereason": "03" if new_holder and daily_kwh else "01" if new_holder else "02"}
    if new_holder:
        facts |= {f"new{name}": value for name, value in gas_out.document(new_holder, "ES").items()}
        facts |= {"newfirstname": new_holder.name, "newfamilyname1": new_holder.surname1}
        facts |= {"newtelephone1": new_holder.phone, "surrogacy": False}
    return facts | {"newreqqd": daily_kwh}


def _conditions(unconditional: bool) -> Fields:
    return {"ContratacionIncondicionalPS": unconditional, "ContratacionIncondicionalBS": True}


def _is_gas(process: str) -> bool:
    return CATALOG[process].sector is Sector.GAS


def _root(process: str, step: str) -> str:
    return next(root for p, s, root in electricity_in.READERS if (p, s) == (process, step))


def _step(process: str, root: str) -> str:
    return next(step for p, step, r in electricity_in.READERS if (p, r) == (process, root))


def _read_by(process: str, reader: Reader) -> tuple[str, str]:
    return next(key for key, read in messages.ELECTRICITY[process].reads.items() if read is reader)
