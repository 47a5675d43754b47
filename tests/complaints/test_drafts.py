"""A complaint about a request that the gateway ran is linked to it, and its closing is drafted."""

from tests.support.world import GAS, HOLDER, LIGHT, STRANGER, code


def drafted(side, subtype, number, named=50, by=None):
    assert side.complain(subtype, number, named=code(named), by=by) == [side.accepted(by.code if by else "1001")]
    draft = side.world.details(code(number))["complaint"]["draft"]
    return draft and (draft["result"], draft["detail"], draft["text"])


def test_q7_an_answer_in_time_is_drafted_and_sent_once_a_person_confirms_it(world, side):
    side.switch(50)
    result, detail, text = drafted(side, "058", 1, by=world.new)
    assert (result, detail, [case["id"] for case in world.details(code(1))["names"]]) == ("02", "0580202", ["case-1"])
    process, limit = side.either(("C1", "18/01/2027"), ("A1_02", "19/01/2027"))
    assert text == (
        f"La solicitud {process} {code(50)} se recibió el 11/01/2027. Se aceptó el 11/01/2027. El plazo para responder "
        f"acaba el {limit}, según el plazo habitual de los procesos de la CNMC. Se hizo el 11/01/2027, dentro de plazo."
    )
    assert "It names: case-1" in world.cli("case", code(1)).stdout
    assert "Aborted" in side.do("close", "--draft", input="n\n", status=1)
    [closing] = side.do("close", "--draft", "--note", "Un saludo.", input="y\n")
    names = side.either(("DetalleResultado", "Comentarios"), ("resolutiondetail", "extrainfo"))
    assert closing.values(*names) == ("0580202", f"{text} Un saludo.")


def test_q7_an_answer_that_is_overdue_and_then_late(world, light):
    world.configure(rules={"review": ["M1"]})
    world.send(world.old.change("M1", code(50), LIGHT, HOLDER, admin="A"))
    assert drafted(light, "060", 1)[:2] == ("02", "0600202")
    world.advance_to("2027-01-21")
    assert world.details(code(1))["complaint"]["draft"]["detail"] == "0600101"
    world.act(code(50), "review_accept")
    draft = world.details(code(1))["complaint"]["draft"]
    assert (draft["result"], draft["detail"]) == ("01", "0600102")
    assert draft["text"].endswith("Se hizo el 21/01/2027, con 3 días naturales de retraso.")


def test_q7_an_activation_against_the_decrees_limit(world, light):
    light.switch(50)
    world.advance_to("2027-01-12")
    assert drafted(light, "059", 1, by=world.new)[:2] == ("02", "0590202")
    world.send(world.third.change("C2", code(51), LIGHT, HOLDER, voltage="06"))
    world.advance_to("2027-01-20")
    world.act(code(51), "field_done")
    result, detail, text = drafted(light, "059", 2, 51, by=world.third)
    assert (result, detail) == ("01", "0590102")
    assert "acababa el 19/01/2027, según RD 88/2026, artículo 18.2. Se hizo el 20/01/2027, con 1 día natural" in text


def test_q7_a_gas_activation_against_the_date_announced(world, gas):
    gas.switch(50)
    world.advance_to("2027-02-05")
    result, detail, text = drafted(gas, "059", 1, by=world.new)
    assert (result, detail, "según la fecha anunciada" in text) == ("02", "0590202", True)


def test_q7_after_an_incident_the_dates_do_not_say_whose_delay_it_was(world, light):
    world.send(world.old.change("M1", code(50), LIGHT, HOLDER, voltage="06"))
    world.act(code(50), "field_incident", code="01")
    world.advance_to("2027-02-01")
    result, _, text = drafted(light, "061", 1)
    assert (result, text.endswith("la incidencia 01 (No había nadie en el suministro).")) == (None, True)
    assert "give --result" in light.do("close", "--draft", input="y\n", status=1)
    assert light.do("close", "--draft", "--detail", "customer caused", input="y\n")[0]["DetalleResultado"] == "0610203"


def test_q7_a_cut_and_a_reconnection_count_by_the_crews_day(world, light, gas):
    world.send(world.old.b1(code(50), LIGHT, HOLDER, "03"))
    world.advance_to("2027-01-19")
    world.act(code(50), "field_done")
    assert drafted(light, "015", 1)[:2] == ("02", "0150201")
    assert drafted(light, "064", 2)[0] is None  # its answer waits for the cut, and has no limit
    world.send(world.old.cancel("B1", code(50), LIGHT))
    world.advance_to("2027-01-22")
    world.act(code(50), "field_done")
    result, detail, text = drafted(light, "032", 3)
    assert (result, detail, "reenganchar acababa el 20/01/2027" in text) == ("01", None, True)
    assert world.details(code(1))["complaint"]["draft"]["result"] is None  # the cut's dates have gone

    world.load("points", gas.row(status="suspended"))
    world.send(world.old.gas_operation(code(60), GAS, "A10002"))
    world.act(code(60), "field_done")
    assert drafted(gas, "032", 4, 60)[:2] == ("02", "0320201")


def test_q7_a_disputed_rejection_gives_its_reasons_and_leaves_the_result_to_a_person(world, side):
    by = world.new
    side.switch(50, STRANGER)
    result, _, text = drafted(side, "035", 1, by=by)
    assert (result, f"Se rechazó el 11/01/2027 por {side.either('03', 'R12')} (" in text) == (None, True)
    assert drafted(side, "048", 2, by=by)[:2] == ("01", "0480101")
    side.switch(51)
    assert drafted(side, "048", 3, 51, by=by)[:2] == ("02", "0480201")


def test_q7_only_a_party_hears_of_a_case_and_only_its_sender_of_an_operators_note(world, light):
    world.send(world.new.change("C2", code(50), LIGHT, HOLDER, voltage="06"))
    world.act(code(50), "field_reject", code="26", note="La vecina no abre")
    assert (drafted(light, "035", 1, by=world.third), world.details(code(1))["names"]) == (None, [])
    assert "vecina" in drafted(light, "035", 2, by=world.new)[2]
    outgoing = drafted(light, "013", 3)[2]
    assert ("Se rechazó" in outgoing, "vecina" in outgoing) == (True, False)


def test_q7_a_complaint_about_an_earlier_one_finds_it_without_a_cups(world, side):
    side.complain("009", 50)
    world.advance_to("2027-01-19")
    assert side.complain("070", 1, cups="", holder=None, named=code(50)) == [side.accepted()]
    assert world.details(code(1))["complaint"]["draft"]["detail"] == "0700101"
    side.do("close", "--result", "01", number=50)
    result, _, text = drafted(side, "029", 2)
    assert (result, "Ley 10/2025, artículo 17.3. Se hizo el 19/01/2027, con 3 días" in text) == ("01", True)
