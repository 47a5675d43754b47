"""The electricity messages that a distributor sends."""

from datetime import datetime

from gateway.wire import messages
from gateway.wire.building import Fields, build
from gateway.wire.draft import Draft
from gateway.wire.electricity import Writer, writing
from gateway.wire.schemas import electricity_root
from processes.electricity.base import C1
from processes.outcome import Kind

__all__ = ["SHARED", "WRITERS", "Writer", "header", "write", "writer"]

WRITERS = {(process, kind): one for process, own in messages.ELECTRICITY.items() for kind, one in own.writes.items()}
_NOTICES = (Kind.ACCEPTANCE_NOTICE, Kind.ACTIVATION_NOTICE, Kind.FIELD_REJECTION_NOTICE)
SHARED = writing.SHARED | {kind: WRITERS[C1, kind] for kind in _NOTICES}


def header(sender: str, to: str, process: str, step: str, code: str, sequence: str, at: datetime, cups: str) -> Fields:
    return {
        "CodigoREEEmpresaEmisora": sender,
        "CodigoREEEmpresaDestino": to,
        "CodigoDelProceso": process,
        "CodigoDePaso": step,
        "CodigoDeSolicitud": code,
        "SecuencialDeSolicitud": sequence,
        "FechaSolicitud": at.isoformat(),
        "CUPS": cups,
    }


def writer(process: str, kind: Kind) -> Writer:
    return WRITERS.get((process, kind)) or SHARED[kind]


def write(draft: Draft) -> str:
    out = draft.out
    root, content, body = writer(out.process, out.kind)
    fields = content(draft) if body == "" else {body or root: content(draft)}
    head = header(draft.distributor, out.to, out.process, out.step, out.code, out.sequence, draft.now, out.cups)
    return build(electricity_root(root), {messages.ELECTRICITY[out.process].header: head, **fields})
