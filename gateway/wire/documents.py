"""A file that has passed format validation: who sends it to whom, and the messages in it."""

from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from copy import deepcopy
from datetime import date
from typing import NamedTuple

from lxml import etree
from msgspec import Struct
from msgspec.structs import replace

from gateway.config import Limits
from gateway.wire import electricity_in, electricity_out, fields, gas_in, gas_out
from gateway.wire.building import serialise
from gateway.wire.parsing import Node, fingerprint, parse
from gateway.wire.problems import BadFile, Problem
from gateway.wire.schemas import ELECTRICITY, Element, Schemas, electricity_root
from processes.catalog import CATALOG, FIRST, GAS_PROCESSES
from processes.events import Body, IncidentAnswer, Message, Reply, Request
from processes.outcome import Kind
from processes.registry import Sector
from processes.text import Text

_ELECTRICITY_SENT = {
    (name, step, electricity_out.writer(name, kind).root)
    for name, process in CATALOG.items()
    if process.sector is Sector.ELECTRICITY
    for kind, step in process.steps.items()
}
_ELECTRICITY_STEPS = _ELECTRICITY_SENT | set(electricity_in.READERS)
# Processes that the gateway hands on use these roots too.
_COMMON_ROOTS = {"Rechazo", "AnulacionSolicitud", "AceptacionAnulacion", "IncidenciasATRDistribuidor"}
_COMMON_ROOTS |= {"ContestacionIncidencia"}


class Item(NamedTuple):
    """One message of a file."""

    position: int  # among the root's children
    element: Element | None  # only in a gas file
    fingerprint: bytes
    code: str
    cups: str
    message: Message | None  # None where the gateway hands it on
    of_file: bytes = b""  # the whole file's fingerprint, under which an earlier release may have handed it on

    @property
    def name(self) -> str:
        return f"{self.code} {self.cups}".strip()


class Envelope(Struct, kw_only=True):
    """What a valid file says of itself."""

    sector: Sector
    process: str
    step: str
    sender: str  # empty where the message has no header that the gateway knows
    recipient: str
    is_distributors: bool  # a step of one of the gateway's processes that only a distributor sends
    is_batch: bool = False
    warning: str = ""
    is_off: bool = False  # the gateway could run its process, and this site does not

    @property
    def is_run(self) -> bool:
        return self.process in CATALOG and not self.is_off


class Document(Envelope, kw_only=True):
    root: Element
    header: Node

    def envelope(self) -> Envelope:
        return Envelope(**{name: getattr(self, name) for name in Envelope.__struct_fields__})

    def items(self) -> Iterator[Item]:
        """Those of a process that is off are read too: one may be about a case from when it was on."""
        if not self._has_reader():
            yield Item(
                1, self.root, fingerprint([self.root]), self.header["CodigoDeSolicitud"], self.header["CUPS"], None
            )
        elif self.sector is Sector.GAS:
            yield from self._gas_items()
        else:
            header = self.header
            read = electricity_in.READERS[self.process, self.step, _root_name(self.root)]
            body = read(Node(self.root[1] if len(self.root) > 1 else None))
            code, cups, sequence = (
                header["CodigoDeSolicitud"],
                header["CUPS"],
                header["SecuencialDeSolicitud"],
            )
            dated = header.day("FechaSolicitud")
            message = self._message(code, cups, body, self.root[1:], dated, sequence)
            yield Item(1, None, fingerprint([self.root]), code, cups, message)

    def excerpt(self, items: Iterable[Element]) -> bytes:
        """A gas file with the same heading and only these messages."""
        root = etree.Element(self.root.tag, nsmap=self.root.nsmap)
        root.extend(map(deepcopy, (self.root[0], *items)))
        return serialise(etree.tostring(root, encoding="unicode", pretty_print=True))

    def _has_reader(self) -> bool:
        if self.sector is Sector.GAS:
            return (self.process, self.step) in gas_in.READERS
        return (self.process, self.step, _root_name(self.root)) in electricity_in.READERS

    def _gas_items(self) -> Iterator[Item]:
        read, sent_on = gas_in.READERS[self.process, self.step], self.header.day("communicationsdate")
        of_file = b"" if self.process in FIRST else fingerprint([self.root])
        for position, element in enumerate(self.root[1:], start=1):
            item = Node(element)
            body = read(item, sent_on)
            code = item["reqcode"] if isinstance(body, Reply) else item["comreferencenum"]
            # A request is the same request in any batch. An answer to an incident has no date of its
            # own, so only its heading tells it from the answer to an earlier incident.
            content = [self.root[0], element] if isinstance(body, IncidentAnswer) else [element]
            message = self._message(code, item["cups"], body, [element], sent_on) if body else None
            yield Item(position, element, fingerprint(content, self.sender), code, item["cups"], message, of_file)

    def _message(
        self, code: str, cups: str, body: Body, elements: list[Element], dated: date | None, sequence: str = ""
    ) -> Message:
        """What a person should read stays with a request, and goes to the trail from any other message."""
        shown = tuple(each for element in elements for each in fields.particulars(self.sector, element, self.process))
        if isinstance(body, Request):
            body, dated, shown = replace(body, particulars=shown) if shown else body, None, ()
        return Message(self.process, self.step, self.sender, code, cups, body, sequence, dated, shown)


def roots_used() -> set[str]:
    """Of every message that the gateway reads or writes."""
    gas = {(name, step) for name in GAS_PROCESSES.values() for step in CATALOG[name].steps.values()}
    gas |= {CATALOG[name].address(Kind.CANCELLATION_NOTICE) for name in GAS_PROCESSES.values()}
    gas_roots = {gas_out.root_of(*key) for key in gas | set(gas_in.READERS)}
    return gas_roots | {electricity_root(root) for _, _, root in _ELECTRICITY_STEPS}


def read(data: bytes, schemas: Schemas, limits: Limits, runs: Container[str] = CATALOG) -> Document:
    """`runs` are the site's processes. Raises BadFile."""
    root, warning = parse(data, limits)
    schemas.validate(root)
    return _described(root, warning, runs)


def glimpse(data: bytes, limits: Limits) -> tuple[Document | None, list[Message]]:
    """What can be read of a file that fails its schema. None of it may be answered."""
    document, found = None, []
    # The readers count on the schema, so any of them may fail in any way.
    with suppress(Exception):
        document = _described(parse(data, limits)[0], "", CATALOG)
        for item in document.items():
            found += [item.message] if item.message else []
    return document, found


def _described(root: Element, warning: str, runs: Container[str]) -> Document:
    header = Node(root[0] if len(root) else None)
    if not str(root.tag).startswith(f"{{{ELECTRICITY}}}"):
        code, step = header["processcode"] or header["codproceso"], header["messagetype"]
        process = GAS_PROCESSES.get(code, "")
        if not process or root.tag != gas_out.root_of(process, step):
            process = f"gas {code}".strip()
        parties = (header["dispatchingcompany"] or header["empresaemisora"], header["destinycompany"])
        sender, to = (code and code.zfill(4) for code in parties)
        return Document(
            sector=Sector.GAS,
            process=process,
            step=step,
            sender=sender,
            recipient=to,
            is_distributors=process in runs and (process, step) not in gas_in.READERS,
            is_batch=process in CATALOG and len(root) > 2,
            warning=warning,
            is_off=process in CATALOG and process not in runs,
            root=root,
            header=header,
        )
    process, step = header["CodigoDelProceso"], header["CodigoDePaso"]
    _check_header(root, process, step, runs)
    return Document(
        sector=Sector.ELECTRICITY,
        process=process,
        step=step,
        sender=header["CodigoREEEmpresaEmisora"] or header["CodigoEmpresaEmisora"],
        recipient=header["CodigoREEEmpresaDestino"],
        is_distributors=process in runs and (process, step, _root_name(root)) not in electricity_in.READERS,
        warning=warning,
        is_off=process in CATALOG and process not in runs,
        root=root,
        header=header,
    )


def _root_name(root: Element) -> str:
    return str(root.tag).rpartition("}")[2].removeprefix("Mensaje")


def _check_header(root: Element, process: str, step: str, runs: Container[str]) -> None:
    """The electricity schemas accept any process and step in any message."""
    name = _root_name(root)
    if (process, step, name) in _ELECTRICITY_STEPS:
        return
    if process not in runs and name not in {r for p, _, r in _ELECTRICITY_STEPS if p in runs} - _COMMON_ROOTS:
        return
    text = Text(
        f"The header's process and step are not those of a Mensaje{name}",
        f"El proceso y el paso de la cabecera no son los de un Mensaje{name}",
    )
    allowed = ", ".join(sorted(f"{p} {s}" for p, s, r in _ELECTRICITY_STEPS if r == name))
    element = "CodigoDelProceso, CodigoDePaso"
    raise BadFile("header", [Problem(text, root[0].sourceline, element, f"{process} {step}", allowed)])
