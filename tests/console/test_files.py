"""Files that opened no case."""

from gateway.wire import gas_out
from tests.console.visitor import new_clerk
from tests.support.world import GAS, HOLDER, LIGHT, code, query


def test_a_new_retailer_is_added_and_all_its_files_are_answered_in_one_step(world, clerk):
    stranger = world.retailer("1777")
    world.send(stranger.c1(code(1), LIGHT, HOLDER), stranger.cancel("C1", code(1), LIGHT))
    world.send(world.retailer("1777", to="9999").c1(code(2), LIGHT, HOLDER))
    assert "1 día hábil hasta el 12/01/2027" in clerk.get("/")
    assert clerk.text.count("Dar de alta y reintentar") == 2

    assert "Sus ficheros apartados (2)" in clerk.get("/items/1/agent")
    clerk.submit(name="", status=422)
    assert world.collect() == []
    assert ("Nombre Nueva, S.L." in clerk.submit(name="Nueva, S.L."), world.collect()) == (True, [])
    clerk.confirm()
    assert world.collect() == ["C1 02 > 1777", "C1 11 > 1001", "C1 09 > 1777", "C1 10 > 1001"]
    assert [item["code"] for item in world.worklist()] == [code(2)]
    clerk.submit("/items/1/agent", name="Otra vez", status=404)


def test_a_file_shows_its_sender_cups_and_content_and_is_found_once_dismissed(world, clerk):
    world.send(query(world, 7), name="consulta.xml")
    world.send(world.retailer("1777").gas_switch("8", GAS, HOLDER))
    world.cli("dismiss", "item-1", "item-2")
    assert f"P0 01 · {code(7)} 1001 · Agente 1001 {LIGHT}" in clerk.get("/files/1")
    assert f"1777 {GAS}" in clerk.get("/files/2")
    assert f"Documento {HOLDER.id}" in clerk
    for text, found in ((LIGHT[:20].lower(), 1), ("7", 1), ("CONSULTA", 1), (GAS, 2), ("1777", 2)):
        for page in ("/search", "/files"):
            assert [n for n in (1, 2) if f'"/files/{n}"' in clerk.get(f"{page}?q={text}").page.text] == [found]
    assert clerk.get("/files").text.count("sin respuesta desde aquí · 11/01/2027") == 2


def test_an_element_that_has_no_label_of_ours_is_named_as_its_schema_documents_it(world):
    schema = (world.site.schemas.roots[gas_out.root_of("A1_02", "A1")]).read_bytes()
    note = b"<annotation><documentation>Cosa rara</documentation></annotation>"
    extra = b'<element name="newthing" type="string">' + note + b"</element>"
    marker = b'<element name="cups"'
    (world.home / "xsd/A102.xsd").write_bytes(schema.replace(marker, extra + marker))
    world.configure()
    request = world.retailer("1777").gas_switch("8", GAS, HOLDER).replace(b"<cups>", b"<newthing>7</newthing><cups>")
    world.send(request)
    assert "Cosa rara 7 CUPS" in new_clerk(world).get("/files/1")
