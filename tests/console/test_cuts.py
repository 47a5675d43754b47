"""The interlock as the office and a technician meet it."""

import re

import pytest

from gateway.console import access
from tests.console.visitor import PASSWORD, Visitor
from tests.cuts.supplies import CUT, GAS_CUT, SUSPENSION, TERMINATION
from tests.support.world import day


@pytest.fixture
def ana(world, app):
    access.set_user(world.site.db, "ana", "technician", PASSWORD)
    return Visitor(app).log_in("ana")


def buttons(visitor):
    return re.findall(r'<a class="button[^"]*" href="/cases/\d+/\w+">([^<]*)</a>', visitor.page.text)


def test_k2_the_office_is_asked_in_its_own_words_and_says_why_a_cut_goes_on(world, clerk):
    world.send(TERMINATION.ask(world))
    world.act(CUT, "field_start")
    world.send(TERMINATION.cancel(world))
    assert "1001 ha intentado anular B1 caso 1" in clerk.get("/")
    assert buttons(clerk.get("/cases/2")) == ["Dejar el corte sin efecto", "Seguir con el corte"]
    assert "<select" not in clerk.get("/cases/2/review_reject").page.text
    clerk.submit(note="Era de otro cliente").confirm()
    assert ("Era de otro cliente" in clerk, world.state(CUT)) == (True, "field_work")


def test_k1_the_order_says_not_today_and_starting_needs_a_tick(world, ana):
    world.send(SUSPENSION.ask(world, day("2027-01-26")))
    world.cli("field", "assign", CUT, "--to", "ana")
    assert "Hoy no" in ana.get("/jobs")
    assert "NO CORTE HOY. El suministro" in ana.get("/jobs/1")
    assert "Nunca en viernes" in ana
    assert "No corte." in ana.get("/cases/1/field_start").submit(status=422)
    ana.submit(confirmed_day="on").confirm()
    assert world.case(CUT).work_started


def test_k4_k5_a_technician_who_cut_after_being_called_back_says_so_and_cannot_get_in_again(world, ana, clerk):
    world.send(GAS_CUT.ask(world))
    world.cli("field", "assign", CUT, "--to", "ana")
    world.send(GAS_CUT.cancel(world))
    assert 'href="/cases/1/field_cut"' in ana.get("/jobs").page.text
    assert "confírmelo" in ana.get("/cases/1/field_cut").submit(reading0="1022", status=422)
    assert "Cortado por error" in ana.submit(reading0="1022", confirmed_day="on")
    ana.submit(confirm="1", checked="on")
    assert "Reenganchar el suministro" in clerk.get("/jobs")

    world.cli("field", "assign", "case-2", "--to", "ana")
    assert "Nota para la oficina" in ana.get("/cases/2/field_incident")
    ana.submit(code="031", note="No abren").confirm()
    assert "El técnico no ha podido reenganchar" in clerk.get("/")
    ana.get("/cases/2/field_done").submit(no_reading="Ya leído al cortar").confirm()
    assert (world.contract(GAS_CUT.cups)[2], world.collect(), world.charges()) == ("active", [], [])
