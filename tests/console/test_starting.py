"""Beginning and calling off the distributor's own processes in the console."""

import re

from tests.support.electricity.d1_m2 import SECOND, UNIT, units
from tests.support.world import GAS, LIGHT, light_row

POINT = f"/points/electricity/{LIGHT}"


def test_a_collective_is_shown_before_it_is_announced_and_a_second_click_sends_nothing(world, clerk):
    world.load("points", light_row(cups=SECOND))
    assert "D1 · Aviso de un cambio" in clerk.get(POINT)
    clerk.get(f"{POINT}/start/D1").submit(motive="15", cau=UNIT["cau"], status=422)
    assert "le faltan datos: tipo de autoconsumo" in clerk
    clerk.submit(motive="15", others=f" {SECOND.lower()}\n", **UNIT)
    assert ("no se ha enviado" in clerk, world.collect()) == (True, [])
    form = clerk.hidden()
    assert "Alta en autoconsumo, según su representante" in clerk.submit(confirm="1")
    assert "Acababa de hacerlo" in clerk.submit(f"{POINT}/start/D1", confirm="1", **form)
    assert world.collect() == ["D1 01 > 1001"] * 2

    world.advance_to("2027-01-26")
    assert "inicie su M2" in clerk.get("/")
    assert "D1 000000000001 Aviso de un cambio 1001" in clerk.get(POINT)
    assert f"{UNIT['cau']} · 5 kW" in clerk.get("/cases/1")
    [link] = re.findall(r'href="([^"]+)">Iniciar su M2', clerk.page.text)
    assert f'value="{UNIT["cau"]}"' in clerk.get(link).page.text
    clerk.submit(motive="04", cau=UNIT["cau"], everyone="on").submit(confirm="1")
    assert (world.collect(), units(world, SECOND)) == (["M2 05 > 1001"] * 2, [("12", [5000])])
    assert "Modificación unidireccional" in clerk.get("/report?month=2027-01")


def test_a_termination_is_planned_and_called_off(world, clerk):
    assert "B2" not in clerk.get(f"/points/gas/{GAS}")
    clerk.get(f"{POINT}/start/B2").submit(motive="02", day="2027-01-20")
    for said in (
        "Motivo 02 · Lo ordena un juzgado",
        "20/01/2027",
        "Suministro En servicio Sin contrato",
        "Saldrá en Hoy",
    ):
        assert said in clerk
    assert world.worklist() == []
    clerk.confirm()
    assert (
        "El 20/01/2027 Previsto El contrato causará baja por sí solo B2 000000000001 1001 · Agente 1001"
        in clerk.get("/")
    )
    clerk.get("/cases/1/cancel").confirm()
    assert (world.advance_to("2027-01-21"), world.state("case-1")) == ([], "cancelled")
