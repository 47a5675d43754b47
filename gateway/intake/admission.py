"""Who may send what: the checks on a valid file before any message of it is decided."""

from gateway.engine import Session
from gateway.wire.documents import Document
from gateway.wire.problems import BadFile
from processes.text import SetAside


def check_mailbox(opened: Session, mailbox: str, document: Document) -> None:
    """A mailbox is an identity."""
    if not mailbox:
        return
    if document.sender:
        sender = opened.agents[document.sector].get(document.sender)
        if (sender.mailbox if sender else document.sender) == mailbox:
            return
    elif any(agent.mailbox == mailbox for sector in opened.agents.values() for agent in sector.values()):
        return
    raise BadFile.of(
        "mailbox",
        f"The file is in the mailbox {mailbox}, which is not that of its sender {document.sender}",
        f"El fichero está en el buzón {mailbox}, que no es el de su emisor {document.sender}",
    )


def check_parties(opened: Session, document: Document) -> None:
    """X3."""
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
