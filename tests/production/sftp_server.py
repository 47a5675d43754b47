"""An SFTP server of another implementation (asyncssh), on loopback, that can be told to misbehave."""

import asyncio
import threading

import asyncssh

from tests.support.world import Sent

PASSWORD = "contraseña"


class Server:
    def __init__(self, root):
        self.root = root
        for name in ("in", "out"):
            (root / name).mkdir(parents=True)
        self.host_key = asyncssh.generate_private_key("ssh-ed25519")
        self.client_key = asyncssh.generate_private_key("ssh-ed25519")
        self.before = lambda operation, path, drop: None  # may raise, call drop(), or return a coroutine
        self.after_rename = lambda drop: None
        self.renamed = []
        self.logins = 0
        self.passwords = []
        self.port = 0
        self._loop = asyncio.new_event_loop()
        self._connections = []
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self.start()

    def settings(self, **changes):
        pinned = self.host_key.export_public_key().decode().strip()
        place = {"name": "hub", "host": "127.0.0.1", "port": self.port, "user": "dis", "host_keys": [pinned]}
        pace = {"poll_seconds": 0.1, "settle_seconds": 0, "timeout_seconds": 20}
        return place | pace | {"hub": True, "fetch": "out", "push": "in", "password_env": "SFTP_PASSWORD"} | changes

    def start(self, **options):
        async def listen():
            keys = asyncssh.import_authorized_keys(self.client_key.export_public_key().decode())
            return await asyncssh.listen(
                "127.0.0.1",
                self.port,
                server_factory=lambda: _Login(self),
                authorized_client_keys=keys,
                sftp_factory=lambda channel: _Files(channel, self),
                reuse_address=True,
                **{"server_host_keys": [self.host_key]} | options,
            )

        self._listener = self._call(listen())
        self.port = self._listener.get_port()

    def stop(self):
        async def close():
            self._listener.close()
            for connection in self._connections:
                connection.abort()
            await self._listener.wait_closed()

        self._call(close())

    def close(self):
        self.stop()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()

    def _call(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(60)


class _Login(asyncssh.SSHServer):
    def __init__(self, server):
        self._server = server

    def connection_made(self, connection):
        self._server._connections.append(connection)

    def begin_auth(self, username):
        self._server.logins += 1
        return True

    def password_auth_supported(self):
        return True

    def validate_password(self, username, password):
        self._server.passwords.append(password)
        return password == PASSWORD


class _Files(asyncssh.SFTPServer):
    def __init__(self, channel, server):
        super().__init__(channel, chroot=bytes(server.root))
        self._server = server

    def _drop(self):
        self.connection.abort()
        raise asyncssh.SFTPConnectionLost("dropped")

    async def _hook(self, operation, path):
        if waiting := self._server.before(operation, path, self._drop):
            await waiting

    async def read(self, file, offset, size):
        await self._hook("read", offset)
        return super().read(file, offset, size)

    async def write(self, file, offset, data):
        written = super().write(file, offset, data[: len(data) // 2])
        file.flush()
        await self._hook("write", file.name.decode())
        return written + super().write(file, offset + written, data[written:])

    async def stat(self, path):
        await self._hook("stat", path.decode(errors="replace"))
        return super().stat(path)

    async def scandir(self, path):
        await self._hook("list", path.decode())
        async for name in super().scandir(path):
            yield name

    async def remove(self, path):
        await self._hook("remove", path.decode(errors="replace"))
        super().remove(path)

    def rename(self, old, new):
        super().rename(old, new)
        self._server.renamed.append((old.decode(), new.decode()))
        self._server.after_rename(self._drop)

    def posix_rename(self, old, new):
        raise asyncssh.SFTPOpUnsupported("this server has no posix-rename")


def pushed(server, folder="in"):
    """What has arrived under its final name, in the order in which it did."""
    paths = (server.root / new for _, new in server.renamed if new.startswith(f"{folder}/"))
    return [Sent("", path.name, path.read_bytes()) for path in paths]


def on(operation, effect):
    return lambda happening, path, drop: effect(path, drop) if happening == operation else None


def refuse(*_):
    raise asyncssh.SFTPPermissionDenied("no")
