"""Checks a valid file's sender, recipient and mailbox before any of its messages is decided."""

from collections.abc import Sequence

from gateway.engine import Session
from gateway.intake import outcomes
from gateway.intake.outcomes import Arrived, Outcome
from gateway.logs import fault, log
from gateway.store import registry
from gateway.sweeps import answer_limits
from gateway.wire.documents import Envelope, Item
from gateway.wire.problems import BadFile, Problem
from processes.text import SetAside, Text


def admit(
    opened: Session, file: Arrived, document: Envelope | None, error: Exception | None, items: Sequence[Item] = ()
) -> bool:
    """False if the file as a whole is turned away, which is then recorded. `error` is from reading it.

    A released name for the two halves below.
    """
    if error := error or objection(opened, file, document):
        turn_away(opened, file, document, error, items)
    return error is None


def objection(opened: Session, file: Arrived, document: Envelope | None) -> BadFile | SetAside | None:
    assert document
    if document.warning:
        opened.log("warning", "encoding", file=file.name, warning=document.warning)
    try:
        _check_mailbox(opened, file.mailbox, document)
        _check_parties(opened, document)
    except (BadFile, SetAside) as error:
        return error
    return None


def turn_away(
    opened: Session, file: Arrived, document: Envelope | None, error: Exception, items: Sequence[Item]
) -> None:
    if isinstance(error, BadFile):
        outcomes.keep(opened, file, Outcome.REFUSED, error.cause, error.problems, more=error.more)
    elif isinstance(error, SetAside) and document:
        answer_limits.note_set_aside(opened, document, items, file.id, file.received)
        due = answer_limits.note(opened, document, items, file.id, file.received)
        outcomes.keep(opened, file, Outcome.SET_ASIDE, "not_for_us", [Problem(error.text)], due=due)
    else:
        keep_failed(opened, file, error)


def keep_failed(opened: Session, file: Arrived, error: Exception) -> str:
    """Reading it met a fault of ours. Returns its name in var/rejected."""
    log.error("fault", file=file.name, **fault(error))
    said = f"{type(error).__name__}: {error}"
    problem = Problem(
        Text(f"It could not be read. {said}", "No se pudo leer, por un fallo interno: avise al administrador")
    )
    return outcomes.keep(opened, file, Outcome.FAILED, "unreadable", [problem], for_sender=[])


def _check_mailbox(opened: Session, mailbox: str, document: Envelope) -> None:
    """A mailbox is an identity."""
    if not mailbox:
        return
    if document.sender:
        sender = opened.agents[document.sector].get(document.sender)
        if (sender.mailbox if sender else document.sender) == mailbox:
            return
    elif any(agent.mailbox == mailbox for agent in registry.everyone(opened.agents)):
        return
    raise BadFile.of(
        "mailbox",
        f"The file is in the mailbox {mailbox}, which is not that of its sender {document.sender}",
        f"El fichero está en el buzón {mailbox}, que no es el de su emisor {document.sender}",
    )


def _check_parties(opened: Session, document: Envelope) -> None:
    """Set aside a file that is not from a known retailer to this distributor (rule X3)."""
    if not document.is_run:
        return  # the system that runs that process knows its own parties
    sector, sender, recipient = document.sector, document.sender, document.recipient
    if document.is_distributors:
        raise SetAside(
            f"Only a distributor sends {document.process} {document.step}",
            f"Solo una distribuidora envía {document.process} {document.step}",
        )
    if recipient != opened.site.config.site.code(sector):
        raise SetAside(
            f"The message is for {recipient}, which is not this site's {sector} distributor code",
            f"El mensaje va dirigido a {recipient}, que no es esta distribuidora",
        )
    if sender not in opened.agents[sector]:
        raise SetAside(
            f"The sender {sender} is not a known {sector} agent", f"El emisor {sender} no consta como agente"
        )
