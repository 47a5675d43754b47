import asyncio
import email
import email.policy
import socket
import ssl

import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

PASSWORD = "contraseña $1"


class MailServer:
    """A real one on loopback, which insists on TLS and a login."""

    def __init__(self, world, folder):
        self.world, self.received, self.refusals = world, [], {}
        self.asked, self.final_reply, self.dawdles = [], "250 OK", 0
        authority = trustme.CA()
        authority.cert_pem.write_to_path(folder / "ca.pem")
        (folder / "password").write_text(PASSWORD + "\n")
        self.context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        authority.issue_cert("127.0.0.1").configure_cert(self.context)
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        own = {
            "host": "127.0.0.1",
            "port": self.port,
            "from": "Distribución <atr@example.org>",
            "to": "oficina@example.org",
        }
        secrets = {"user": "atr", "password_file": str(folder / "password"), "ca_file": str(folder / "ca.pem")}
        world.configure(mail=own | secrets, console={"url": "https://atr.example.org/"})
        self.controller = None
        self.start()

    def start(self, security="starttls", **more):
        self.stop()
        options = {
            "starttls": {"tls_context": self.context, "require_starttls": True, "auth_required": True},
            "tls": {"ssl_context": self.context, "auth_require_tls": False},
            "plain": {"auth_require_tls": False},
        }[security]
        self.controller = Controller(
            self, "127.0.0.1", self.port, authenticator=self.log_in, ready_timeout=60, **options, **more
        )
        self.controller.start()

    def stop(self):
        if self.controller:
            self.controller.stop()
            self.controller = None

    def log_in(self, server, session, envelope, mechanism, given):
        return AuthResult(success=(given.login, given.password) == (b"atr", PASSWORD.encode()), handled=False)

    async def handle_RCPT(self, server, session, envelope, address, options):
        self.asked.append(address)
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        message.recipients = envelope.rcpt_tos
        if self.final_reply.startswith("2"):
            self.received.append(message)
        await asyncio.sleep(self.dawdles)
        return self.final_reply

    def take(self):
        taken, self.received = self.received, []
        return taken

    def after_once(self, status=0):
        self.world.cli("once", status=status)
        return self.take()
