"""Serving the console with waitress."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast

from waitress.server import create_server

from gateway import disk
from gateway.console.app import create_app, upload_limit
from gateway.service.notify import notify
from gateway.site import Site

THREADS = 8


class Listening:
    def __init__(self, site: Site, port: int) -> None:
        settings = site.config.console
        proxy: dict[str, Any] = {}
        if settings.behind_proxy:
            # Only the proxy should be able to reach this port, so whoever connects is the proxy.
            proxy = {"trusted_proxy": "*", "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto"}
        self._server: Any = cast(Any, create_server)(
            create_app(site),
            host=settings.host,
            port=port,
            threads=THREADS,
            max_request_body_size=upload_limit(site),
            **proxy,
        )
        # A name such as localhost can give several sockets, and then another class of server.
        sockets = getattr(self._server, "effective_listen", None)
        host, bound = sockets[0] if sockets else (self._server.effective_host, self._server.effective_port)
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{bound}/"

    def serve(self) -> None:
        notify("READY=1")
        with suppress(KeyboardInterrupt):
            self._server.run()

    def close(self) -> None:
        self._server.close()


@contextmanager
def listening(site: Site, port: int) -> Iterator[Listening]:
    _ = site.db  # opened now, so that a database that cannot be used stops the start
    with disk.lock(site.folders.lock("console"), shared=True):  # keeps `restore` from swapping the database
        server = Listening(site, port)
        try:
            yield server
        finally:
            server.close()
