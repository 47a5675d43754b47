"""What was typed survives an expired login, a change of language, and a case that has changed."""

import re

import pytest
from playwright.sync_api import expect

from gateway.console import access
from tests.complaints.side import Side
from tests.console.visitor import PASSWORD, Visitor, file, log_in
from tests.support.world import GAS, HOLDER, LIGHT, agent_row, as_csv, code, light_row

ONE, POINT = code(1), f"/points/electricity/{LIGHT}"
READINGS = {"reading0_AE_1": "1110", "reading0_AE_2": "1095", "reading0_AE_3": "1120"}
FORMS = {
    "/cases/1/field_done": READINGS | {"rollover": "on"},
    "/cases/1/field_incident": {"code": "08", "day": "2027-01-14", "note": "Llamar «antes» & <luego>"},
    "/cases/2/complaint_close": {"note": "Primer párrafo.\n\nSegundo.", "paid": "80"},
    f"{POINT}/start/D1": {"motive": "15", "power_w": "5000", "others": "ES1\nES2"},
    f"{POINT}/amend": {"door": "B", "phone": "973650001"},
    "/agents/electricity/1001": {"name": "Otro nombre"},
}


@pytest.fixture(autouse=True)
def cases(world, dials):
    world.send(world.old.change("M1", ONE, LIGHT, HOLDER, voltage="06"))
    Side(world, "gas").complain(number=2)


@pytest.fixture
def ana(world, app):
    access.set_user(world.site.db, "ana", access.TECHNICIAN, PASSWORD)
    world.cli("field", "assign", ONE, "--to", "ana")
    return Visitor(app).log_in("ana")


def expire(world):
    world.site.db.execute("UPDATE logins SET expires = 0")


def test_each_form_comes_back_after_an_expired_login_and_nothing_is_done(world, clerk):
    before = world.details(ONE), world.point()
    for path, typed in FORMS.items():
        clerk.get(path)
        expire(world)
        assert "Su sesión ha caducado" in clerk.submit(confirm="1", **typed)
        clerk.submit(name="oficina", password="mal", status=401).submit(name="oficina", password=PASSWORD)
        assert (clerk.page.request.path, clerk.filled().items() >= typed.items()) == (path, True)
        assert not clerk.get(path).filled().items() >= typed.items()
    assert (world.details(ONE), world.point(), world.collect()) == (*before, [])


def test_a_technicians_readings_do_too_and_can_then_be_sent(world, ana):
    ana.get("/cases/1/field_done").submit(**READINGS)
    expire(world)
    ana.confirm().submit(name="ana", password=PASSWORD)
    ana.submit(**ana.filled()).confirm()
    assert world.collect() == ["M1 05 > 1001"]


def test_so_does_a_form_of_a_tab_whose_login_was_replaced_in_another(world, clerk):
    form = clerk.get("/cases/1/field_done").hidden()
    clerk.log_in("oficina")
    assert "Volver al formulario" in clerk.submit("/cases/1/field_done", status=400, **form | READINGS)
    assert clerk.get("/cases/1/field_done").filled().items() >= READINGS.items()


def test_an_imports_preview_does_too(world, clerk):
    clerk.get("/import").submit(kind="points", file=file(as_csv([light_row(door="Z")]), "lista.csv"))
    expire(world)
    clerk.submit("/import/confirm").submit(name="oficina", password=PASSWORD)
    assert ("lista.csv" in clerk, "Importar ahora" in clerk, world.point()["door"]) == (True, True, "")


@pytest.mark.parametrize("header", [{"Sec-Fetch-Site": "cross-site"}, {"Origin": "https://otro.example"}])
def test_another_site_cannot_leave_a_draft(clerk, visitor, header):
    response = visitor.client.post(f"{POINT}/amend", data={"door": "X"}, headers=header)
    assert (response.location, "Set-Cookie" in response.headers) == ("/login", False)


def test_each_form_keeps_its_text_when_the_language_changes(world, clerk):
    for path, typed in FORMS.items():
        [address] = re.findall(r'formaction="([^"]*lang=en)"', clerk.get("/language/es").get(path).page.text)
        assert "Log out" in clerk.submit(address, edit="1", **typed)
        assert (clerk.filled().items() >= typed.items(), "Log out" in clerk.get("/")) == (True, True), path
    assert (world.point()["door"], world.collect()) == ("", [])


def test_in_a_browser_the_language_keeps_the_text_and_enter_still_goes_on(world, page, address, clerk):
    log_in(page, address, "oficina")
    page.goto(f"{address}/cases/1/field_done")
    for period, value in zip("123", READINGS.values(), strict=True):
        page.get_by_label(f"P{period}").first.fill(value)
    page.get_by_role("button", name="English").click()
    expect(page.get_by_label("P2").first).to_have_value("1095")
    page.get_by_label("P3").first.press("Enter")
    expect(page.get_by_role("main")).to_contain_text("P1: 1110 · P2: 1095 · P3: 1120")
    page.get_by_role("button", name="Español").click()
    expect(page.get_by_role("button", name="Confirmar y enviar")).to_be_visible()
    assert world.collect() == []


def test_a_case_that_has_changed_says_how_and_keeps_the_text(world, clerk):
    clerk.get("/cases/1/field_done").submit(**READINGS)
    world.act(ONE, "field_incident", code="01")
    assert "El caso ha cambiado" in clerk.confirm()
    assert ("Comunicar una incidencia (tester)" in clerk, clerk.filled().items() >= READINGS.items()) == (True, True)
    clerk.send(clerk.filled()).confirm()
    assert world.collect() == ["M1 05 > 1001"]


def test_a_case_that_has_ended_shows_the_text_to_copy(world, clerk):
    clerk.get("/cases/2/complaint_close")
    world.send(world.old.cancel("A1_48", code(2), GAS, own_code=code(9)))
    assert "Un texto largo" in clerk.submit(code="01", note="Un texto largo")
    assert ("Nada de esto se ha guardado" in clerk, world.collect()) == (True, [])


def test_a_crew_whose_cut_was_called_off_sends_its_readings_as_a_cut_made_all_the_same(world, ana):
    world.send(world.old.gas_operation("7", GAS, "A10011"))
    world.cli("field", "assign", "7", "--to", "ana")
    ana.get("/cases/3/field_done")
    world.send(world.old.cancel("A1_44", "7", GAS, own_code=code(9)))
    assert ("ya no es suyo" in ana.submit(reading0="1022", confirm="1"), "1022" in ana) == (True, True)
    assert ana.submit("/cases/3/field_cut", edit="1").filled()["reading0"] == "1022"
    ana.submit(**ana.filled(), confirmed_day="on").confirm(checked="on")
    assert world.contract(GAS)[2] == "suspended"


def test_a_correction_keeps_what_was_typed_and_does_not_undo_the_change(world, clerk):
    form = clerk.get(f"{POINT}/amend").filled()
    world.cli("amend", LIGHT, "essential=01")
    assert "Esencial es ahora: 01 · Electrodependiente" in clerk.send(form | {"door": "B"})
    assert world.point()["door"] == ""
    clerk.send(clerk.filled())
    assert (world.point()["door"], world.point()["essential"]) == ("B", "01")


def test_a_stale_retailer_form_does_not_enable_a_disqualified_retailer(world, clerk):
    form = clerk.get("/agents/electricity/1002").filled()
    world.load("agents", agent_row("electricity", "1002", status="disqualified"))
    assert "Estado es ahora: Inhabilitada" in clerk.send(form | {"register_code": "R2-415"})
    assert "1002 Agente 1002 R2-415 Electricidad Inhabilitada" in clerk.send(clerk.filled())


def test_a_register_code_can_be_given_and_cleared(clerk):
    assert "R2-415" in clerk.get("/agents/electricity/1002").submit(register_code="r2-415")
    assert "R2-415" not in clerk.get("/agents/electricity/1002").submit(register_code="")
