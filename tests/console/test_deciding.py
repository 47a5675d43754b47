"""A held request's page."""

import re

import pytest

from tests.support.editing import edited
from tests.support.electricity.self_consumption import solar
from tests.support.world import GAS, HOLDER, LIGHT, NEWCOMER, code


def marked(clerk):
    return re.findall(r'scope="row">([^<]*)</th><td>([^<]*)</td><td><mark>([^<]*)', clerk.page.text)


def test_it_says_first_why_it_is_held_and_then_marks_what_would_change(world, clerk):
    world.send(edited(solar(world.old), {"Comentarios": "Placas en el tejado"}))
    before = world.point(), world.details(code(1))
    text = clerk.get("/cases/1").text
    order = ["modifica el autoconsumo", "Potencias 4,6 / 4,6 kW 4,6 / 4,6 kW", "Placas en el tejado"]
    order.append("Qué pide Autoconsumo 3,3 kW Recibida")
    assert sorted(order, key=text.index) == order
    assert marked(clerk) == [
        ("Autoconsumo", "–", "Con excedentes"),
        ("CAU", "–", f"{LIGHT}A000"),
        ("Subsección", "–", "Con excedentes y con compensación"),
        ("Colectivo", "–", "No"),
        ("Potencia instalada", "–", "3,3 kW"),
        ("Tipo de instalación", "–", "Red interior"),
        ("Esquema de medida", "–", "Un contador bidireccional en la frontera"),
    ]
    assert ((world.point(), world.details(code(1))), world.collect()) == (before, [])


def test_a_gas_switch_and_a_reposicion_show_theirs_too(world, clerk):
    world.send(world.new.change("C2", code(1), LIGHT, NEWCOMER, admin="T"))
    world.advance_to("2027-01-13")
    world.configure(rules={"review": ["A1_41", "E2"]})
    world.send(
        world.new.gas_switch("2", GAS, HOLDER, daily_kwh=60), world.old.e2(code(3), LIGHT, HOLDER, code(1), "03")
    )
    assert world.tasks() == ["review", "review"]
    agents = ("1001 · Agente 1001", "1002 · Agente 1002")
    assert marked(clerk.get("/cases/2")) == [("Comercializadora", *agents), ("Caudal diario", "40 kWh", "60 kWh")]
    holders = (f"Íñigo Ibáñez {NEWCOMER.id}", f"Núria Muñoz {HOLDER.id}")
    assert marked(clerk.get("/cases/3")) == [
        ("Comercializadora", *agents[::-1]),
        ("Titular", *holders),
        ("Prefijo", "34", "–"),
    ]


@pytest.mark.parametrize(
    ("address", "link"),
    [
        ("https://x.example/a?b=1&c=2", "https://x.example/a?b=1&amp;c=2"),
        ('HTTP://x.example/"><b>', "HTTP://x.example/&#34;&gt;&lt;b&gt;"),
        ("javascript:alert(1)//https://x.example", None),
        ("file:///etc/passwd", None),
        ("//x.example/a", None),
    ],
)
def test_only_an_http_or_https_document_is_a_link(world, clerk, address, link):
    paper = {
        "RegistrosDocumento/RegistroDoc/TipoDocAportado": "10",
        "RegistrosDocumento/RegistroDoc/DireccionUrl": address,
    }
    world.send(edited(solar(world.old), paper))
    assert "Documento Certificado de la generación:" in clerk.get("/cases/1")
    assert re.findall(r'<a href="([^"]*)" rel="noopener noreferrer"', clerk.page.text) == ([link] if link else [])
