"""`demo`: five weeks of a small market, played through the real daemon on a scratch site."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from gateway import config, operations, publishing, setup
from gateway.imports import run as imports
from gateway.market.messages import Retailer, person
from gateway.service.daemon import Daemon
from gateway.site import Site
from gateway.store import cases, registry
from gateway.wire.electricity import a3, r1
from processes.complaints.codes import Result, Wanted
from processes.events import Action, Read, Verb
from processes.registry import Meter, Sector

DAYS = 36
PATIENCE_SECONDS = 60
_DAMAGE = "004"  # a complaint's subtype
_METER = Meter("E-0006", type="TG", owner="1", brand="199", equipment_type="L09", seal="P0006", year=2026)


def load_sample_registry(site: Site) -> None:
    for kind in ("agents", "points", "readings"):
        for path in sorted((setup.bundled_config() / "registry").glob(f"{kind}*.csv")):
            with open(path, "rb") as file:
                if errors := imports.run(site, kind, file).errors:
                    raise RuntimeError(f"{path.name}: {errors[0]}")


class Demo:
    """Its clock starts five weeks ago, and is the real one once the story has been played."""

    def __init__(self, home: Path) -> None:
        setup.init(home, region="CT", sandbox=True)
        settings = config.path_in(home)  # its retailers never look at a file again
        settings.write_bytes(settings.read_bytes().replace(b"[intake]\n", b"[intake]\ngrace_seconds = 0\n"))
        self._behind = timedelta(days=DAYS)
        self.site: Site = Site(home, lambda: datetime.now(self.site.zone) - self._behind)
        load_sample_registry(self.site)
        self.daemon = Daemon(self.site.twin())
        self._files = 0

    @contextmanager
    def running(self) -> Iterator[None]:
        thread = threading.Thread(target=self.daemon.run, daemon=True)
        thread.start()
        try:
            yield
        finally:
            self.daemon.stop()
            thread.join()
            self.site.close()

    def play(self) -> None:
        site = self.site
        north, south, east = (
            Retailer(code, setup.SANDBOX_CODE, site.schemas, site.now) for code in ("1001", "1002", "1003")
        )
        points = {s: [registry.load_point(site.db, row) for row in registry.of_sector(site.db, s)] for s in Sector}
        light, gas = (sorted(point.cups for point in points[s]) for s in (Sector.ELECTRICITY, Sector.GAS))
        holder = {p.cups: p.history[-1].holder for listed in points.values() for p in listed if p.history}
        first, second = person(90000001, "Begoña", "Ejemplo"), person(90000002, "Íñigo", "Ejemplo")

        # A transfer that is accepted and activates; a request with the wrong holder; an incident left open.
        self._drop(north, north.change("M1", "000000000101", light[0], first, admin="T"))
        self._drop(north, north.change("M1", "000000000102", light[1], second, powers=(5750, 5750)))
        self._drop(north, north.change("M1", "000000000103", light[2], holder[light[2]], powers=(6900, 6900)))
        # A switch of the wrong point, to be undone; and a gas termination that a switch will overtake.
        self._drop(south, south.change("C2", "000000000201", light[3], second, admin="T"))
        self._drop(north, north.gas_termination("301", gas[0], holder[gas[0]], "01", when=site.today() + timedelta(20)))
        # A new supply, on the point that has never had a contract; and a complaint about damage.
        self._drop(east, a3.request(east, "000000000501", light[5], person(90000003, "Marta", "Ejemplo")))
        self._drop(south, r1.request(south, "000000000601", light[4], holder[light[4]], _DAMAGE))
        self._go_on(1)
        self._act("000000000501", Verb.FIELD_START)
        self._act("000000000601", Verb.COMPLAINT_ASK, code=Wanted.REPAIR_BILL, note="Envíen la factura")
        self._act("000000000103", Verb.FIELD_INCIDENT, code="09", note="El cuadro no admite la nueva potencia")
        self._drop(east, east.gas_switch("401", gas[0], holder[gas[0]], new_holder=first, daily_kwh=60))
        self._go_on(2)
        self._drop(south, r1.information(south, "000000000601", light[4], "La reparación costó 100 €"))
        self._act("000000000601", Verb.COMPLAINT_CLOSE, code=Result.UPHELD, note="La abonamos", paid=Decimal(100))
        self._go_on(4)
        self._act("401", Verb.FIELD_DONE, readings=(("", Decimal(1710)),))
        zeros = tuple(Read(Decimal(0), _METER.number, period) for period in "123")
        self._act("000000000501", Verb.FIELD_DONE, new_meter=_METER.number, meter=_METER, registers=zeros)
        self._drop(north, north.e2("000000000104", light[3], holder[light[3]], "000000000201", "03"))
        self._go_on(2)
        self._drop(south, south.reply("E2", "000000000104", light[3]))
        self._go_on(DAYS - 9)
        for answer in self.site.folders.outbox.glob("*/*.xml"):
            answer.unlink()  # the retailers have collected what was sent so far
        publishing.note_collected(site)
        # Left for the operator: a review, field work, and a file that is refused.
        self._drop(north, north.change("M1", "000000000105", light[1], holder[light[1]], admin="D"))
        self._drop(north, north.change("M1", "000000000106", light[2], holder[light[2]], powers=(5750, 5750)))
        self._drop(south, south.c1("000000000202", light[0], first).replace(b">A<", b">X<"))

    def _drop(self, retailer: Retailer, content: bytes) -> None:
        self._files += 1
        folder = self.site.folders.inbox / retailer.code
        folder.mkdir(exist_ok=True)
        (folder / f"solicitud-{self._files:02d}.xml").write_bytes(content)
        decided = "SELECT count(*) FROM files WHERE outcome != 'processing'"
        self._wait(lambda: self.site.db.execute(decided).fetchone()[0] == self._files)

    def _act(self, request: str, verb: Verb, **details: Any) -> None:
        operations.act(self.site, Action(cases.find(self.site.db, request).id, verb, **details), "demo")

    def _go_on(self, days: int) -> None:
        for _ in range(days):
            self._behind -= timedelta(days=1)
            self._let_daemon_look()

    def _let_daemon_look(self) -> None:
        passes = self.daemon.passes  # the one under way may have read the clock already
        self._wait(lambda: self.daemon.passes >= passes + 2)

    def _wait(self, done: Callable[[], bool]) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not done():
            if time.monotonic() > deadline:
                raise TimeoutError("the demo's daemon has stopped answering")
            self.daemon.wake()
            time.sleep(0.01)
