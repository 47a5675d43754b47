"""A connection to the site's mail server.

No password or mail is sent until it is encrypted and verified, unless the server is on this very machine.
"""

import base64
import os
import re
import smtplib
import ssl
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from gateway.config import Mail, is_loopback, mail_address
from gateway.host import passwords
from gateway.wire.problems import printable
from processes.text import Text

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

__all__ = ()

FINAL_DOT_SECONDS = 600  # RFC 5321, 4.5.3.2.6
# RFC 3463 and RFC 7505: the mailbox or its domain does not exist, is badly written, has moved, or is closed.
_BAD_ADDRESS = re.compile(r"5\.1\.(0|1|2|3|4|6|10)|5\.2\.1")
_POLICY = re.compile(r"relay(?! recipient table)|rcpthosts|policy|quota|limit|too many|auth|sender|block|spam|denied")

_CAUSES: tuple[tuple[type[Exception], str, str], ...] = (
    (ssl.SSLCertVerificationError, "its certificate is not trusted", "su certificado no es de confianza"),
    (ssl.SSLError, "TLS failed: see mail.security", "no se puede cifrar la conexión"),
    (smtplib.SMTPAuthenticationError, "it refuses the login", "no acepta el usuario o la contraseña"),
    (smtplib.SMTPNotSupportedError, "it lacks what is needed", "no admite una conexión cifrada con usuario"),
    (smtplib.SMTPResponseException, "it refuses", "rechaza el envío"),
    (Exception, "it cannot be reached", "no responde"),
)


class MailError(Exception):
    """The connection is of no more use."""

    def __init__(self, text: Text, recipient: str = "") -> None:
        super().__init__(text.en)
        self.text = text
        self.recipient = recipient  # over whom the server hung up, if that is known


class Refusal(NamedTuple):
    """Of one recipient. Mail to others can still go."""

    text: Text
    is_bad_address: bool = False
    is_sites: bool = False  # for the server's policy or a quota. One that is neither is only for now.


def _refusal(code: int, said: bytes, *, of_address: bool) -> Refusal:
    """The server's own words are left out: they may quote a consumer's address."""
    words = said.decode(errors="replace").lower()
    detail = found[0] if (found := re.match(r"[245]\.\d{1,3}\.\d{1,3}", words)) else ""
    shown = f"{code} {detail}".strip()
    if code < 500:
        return Refusal(
            Text(
                f"the mail server refuses a message for now ({shown})",
                f"el servidor rechaza un mensaje por ahora ({shown})",
            )
        )
    is_bad = _BAD_ADDRESS.fullmatch(detail) if detail else code in (501, 550, 551, 553, 556)
    if of_address and is_bad and not _POLICY.search(re.sub(r"\S*@\S*", "", words)):
        return Refusal(
            Text(f"the mail server refuses an address ({shown})", f"el servidor rechaza una dirección ({shown})"),
            is_bad_address=True,
        )
    return Refusal(
        Text(
            f"the mail server refuses to pass a message on ({shown}): see what its relaying and its quota allow",
            f"el servidor se niega a enviar un mensaje ({shown}): hay que revisar sus permisos y su cuota",
        ),
        is_sites=True,
    )


class _Patient(smtplib.SMTP):
    """It waits long for the reply to a message's final dot: the server may have it already, and would get it twice."""

    def send(self, s: "ReadableBuffer | str") -> None:
        super().send(s)
        if self.sock:
            is_final = isinstance(s, bytes) and s.endswith(b"\r\n.\r\n")
            self.sock.settimeout(max(self.timeout, FINAL_DOT_SECONDS) if is_final else self.timeout)


class _PatientOverTls(_Patient, smtplib.SMTP_SSL):
    pass


class Server:
    def __init__(self, settings: Mail, smtp: smtplib.SMTP) -> None:
        self._settings, self._smtp = settings, smtp

    def send(self, to: Sequence[str], subject: str, body: str) -> dict[str, Refusal]:
        """Returns the plain addresses that did not get it. Raises MailError."""
        written, sender = self._settings.sender, mail_address(self._settings.sender)
        recipients = [mail_address(each) for each in to]
        message = EmailMessage()
        message["From"] = Address(written.rpartition("<")[0].strip(' "'), addr_spec=sender)
        message["To"] = [Address(addr_spec=each) for each in recipients]
        message["Subject"] = printable(subject)
        message["Date"] = formatdate(localtime=True)
        message["Message-ID"] = make_msgid(domain=sender.partition("@")[2])
        message["Auto-Submitted"] = "auto-generated"
        message.set_content(body, cte="quoted-printable")
        with _explained():
            try:
                refused = self._smtp.send_message(message, sender, recipients)
            except smtplib.SMTPRecipientsRefused as error:
                refused = error.recipients
                if self._smtp.sock is None:  # after a 421, those that it had accepted get nothing either
                    address, reply = list(refused.items())[-1]
                    raise MailError(_refusal(*reply, of_address=False).text, address) from None
            except smtplib.SMTPDataError as error:
                said = error.smtp_error if isinstance(error.smtp_error, bytes) else b""
                return dict.fromkeys(recipients, _refusal(error.smtp_code, said, of_address=False))
        return {address: _refusal(*reply, of_address=True) for address, reply in refused.items()}

    def would_refuse(self, to: Sequence[str]) -> dict[str, Refusal]:
        """It names the sender and the recipients, and then stops: nothing is sent."""
        with _explained():
            code, said = self._smtp.mail(sender := mail_address(self._settings.sender))
            if code != 250:
                raise smtplib.SMTPSenderRefused(code, said, sender)
            replies = {address: self._smtp.rcpt(address) for address in map(mail_address, to)}
            self._smtp.rset()
        return {address: _refusal(*reply, of_address=True) for address, reply in replies.items() if reply[0] > 251}


@contextmanager
def connected(settings: Mail, home: Path) -> Iterator[Server]:
    """Raises MailError."""
    try:
        password = passwords.read(home, "mail.password", settings.password_file, settings.password_env)
        trusted = str(home / os.path.expandvars(settings.ca_file)) if settings.ca_file else None
        context = ssl.create_default_context(cafile=trusted)
        if trusted:
            # From Python 3.13 the default asks for extensions that a home-made authority seldom has.
            context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    except (passwords.Unreadable, OSError) as error:
        said = f"the mail's password or ca_file cannot be read: {error}"
        raise MailError(Text(said, "no se puede leer la contraseña o el certificado")) from None
    host, port, timeout = settings.host, settings.port, settings.timeout_seconds
    with _explained():
        if settings.is_tls_at_once:
            smtp: smtplib.SMTP = _PatientOverTls(host, port, timeout=timeout, context=context)
        else:
            smtp = _Patient(host, port, timeout=timeout)
    try:
        with _explained():
            if settings.security == "none":
                if not (smtp.sock and is_loopback(smtp.sock.getpeername()[0])):
                    raise MailError(Text("mail.host is not on this machine", "el servidor no está en esta máquina"))
            elif not settings.is_tls_at_once:
                smtp.starttls(context=context)
            smtp.ehlo_or_helo_if_needed()
            if settings.user:
                _log_in(smtp, settings.user, password)
        yield Server(settings, smtp)
        with suppress(OSError):  # all is said
            smtp.quit()
    finally:
        smtp.close()


def _log_in(smtp: smtplib.SMTP, user: str, password: str) -> None:
    if (user + password).isascii():
        smtp.login(user, password)
        return
    # smtplib takes only ASCII, and RFC 4616 has UTF-8.
    offered = smtp.esmtp_features.get("auth", "").upper().split()
    if "PLAIN" in offered or "LOGIN" not in offered:
        code, said = smtp.docmd("AUTH", "PLAIN " + base64.b64encode(f"\0{user}\0{password}".encode()).decode())
    else:
        code, said = smtp.docmd("AUTH", "LOGIN")
        for answer in (user, password):
            if code == 334:
                code, said = smtp.docmd(base64.b64encode(answer.encode()).decode())
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, said)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except (OSError, UnicodeError) as error:
        en, es = next((en, es) for kind, en, es in _CAUSES if isinstance(error, kind))
        raise MailError(Text(f"the mail server: {en} ({printable(str(error), 200)})", f"el servidor: {es}")) from None
