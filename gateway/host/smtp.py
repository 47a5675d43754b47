"""A connection to the site's mail server. No password or mail is sent until it is encrypted and verified."""

import base64
import os
import smtplib
import ssl
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from pathlib import Path

from gateway.config import Mail, mail_address
from gateway.host import passwords
from gateway.wire.problems import printable
from processes.text import Text

__all__ = ()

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

    def __init__(self, text: Text) -> None:
        super().__init__(text.en)
        self.text = text


class Undelivered(MailError):
    """Of one message. The next can still go."""

    is_for_good = False


class Server:
    def __init__(self, settings: Mail, smtp: smtplib.SMTP) -> None:
        self._settings, self._smtp = settings, smtp

    def send(self, to: Sequence[str], subject: str, body: str) -> list[str]:
        """Returns the recipients that were refused, where others were not."""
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
                return list(self._smtp.send_message(message, sender, recipients))
            except smtplib.SMTPRecipientsRefused as error:
                codes = [code for code, _ in error.recipients.values()]
            except smtplib.SMTPDataError as error:
                codes = [error.smtp_code]
        # The server's own words may quote a consumer's address.
        refusal = Undelivered(
            Text(f"the mail server refuses a message ({codes[0]})", f"el servidor rechaza un mensaje ({codes[0]})")
        )
        refusal.is_for_good = min(codes) >= 500
        raise refusal


@contextmanager
def connected(settings: Mail, home: Path) -> Iterator[Server]:
    """Raises MailError."""
    try:
        password = passwords.read(home, "mail.password", settings.password_file, settings.password_env)
        trusted = str(home / os.path.expandvars(settings.ca_file)) if settings.ca_file else None
        context = ssl.create_default_context(cafile=trusted)
    except (passwords.Unreadable, OSError) as error:
        said = f"the mail's password or ca_file cannot be read: {error}"
        raise MailError(Text(said, "no se puede leer la contraseña o el certificado")) from None
    host, port, timeout = settings.host, settings.port, settings.timeout_seconds
    with _explained():
        if settings.is_tls_at_once:
            smtp: smtplib.SMTP = smtplib.SMTP_SSL(host, port, timeout=timeout, context=context)
        else:
            smtp = smtplib.SMTP(host, port, timeout=timeout)
    try:
        with _explained():
            if not settings.is_tls_at_once:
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
    code, said = smtp.docmd("AUTH", "PLAIN " + base64.b64encode(f"\0{user}\0{password}".encode()).decode())
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, said)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except (OSError, UnicodeError) as error:
        en, es = next((en, es) for kind, en, es in _CAUSES if isinstance(error, kind))
        raise MailError(Text(f"the mail server: {en} ({printable(str(error), 200)})", f"el servidor: {es}")) from None
