"""No dropped field: every element of every schema that the gateway reads has a fate, and meets it."""

import re
from types import SimpleNamespace

import pytest
from lxml import etree
from msgspec.structs import replace
from xmlschema.validators import XsdGroup

from gateway.config import Limits
from gateway.wire import documents, fields
from gateway.wire.problems import BadFile
from gateway.wire.schemas import BUNDLED
from processes import request_details
from processes.events import Request, Terms
from processes.registry import Sector
from tests.support.elements import READ, leaves_of, row_of
from tests.support.paths import ROOT
from tests.support.world import HOLDER, LIGHT, code, second_validator, simple_request

# The values that make the elements which depend on them count.
CONTEXT = {"IndActivacion": "F", "IndicadorTipoDireccion": "F", "modeffectdate": "04", "operationtype": "A10002"}
CONTEXT |= {"TipoDocAportado": "01", "TipoEquipoMedida": "L00", "CambioPropiedadElementoEdM": "N"}
CONTEXT |= {"typefiscaladdress": "F"}


def named(path):
    return "/".join(element.local_name for element in path)


@pytest.mark.parametrize("root", READ)
def test_x16_every_element_is_applied_checked_shown_or_ignored_for_a_reason(root):
    assert [named(path) for path in leaves_of(root) if row_of(root, path) is None] == []


def test_x16_every_row_is_about_an_element_and_says_what_it_must():
    used = {(READ[root][0], row_of(root, path)) for root in READ for path in leaves_of(root)}
    for sector in Sector:
        for row in fields.rows(sector).values():
            assert (sector, row) in used
            assert row.treatment == ("ignored",) or set(row.treatment) <= {"applied", "checked", "shown"}, row
            assert (bool(row.text.en), bool(row.text.es)) == (True, row.is_shown), row


def values(leaf):
    """Two or more that it can have. Only their kind matters: these messages are not validated."""
    kind = leaf.type if leaf.type.is_simple() else leaf.type.content
    if listed := kind.enumeration:
        return [str(value) for value in listed[:12]]
    days = ["2027-01-01", "2027-01-02"]
    by_type = {"date": days, "dateTime": [f"{day}T10:00:00" for day in days], "time": ["10:00:00", "11:00:00"]}
    return by_type.get(kind.root_type.local_name, days if leaf.local_name.startswith("Fecha") else ["1", "2"])


def children(group, path):
    """All of them; of a choice, the branch that `path` takes."""
    members = list(group)
    if group.model == "choice":
        taken = (m for m in members if any(e in path for e in (m.iter_elements() if isinstance(m, XsdGroup) else [m])))
        members = [next(taken, members[0])]
    for member in members:
        yield from children(member, path) if isinstance(member, XsdGroup) else [member]


def full_message(declaration, given, path):
    """With every element. Returns it, and the one at the end of `path`."""
    element, target = etree.Element(declaration.name), None
    if not list(declaration):
        element.text = given.get(declaration.local_name, values(declaration)[0])
        return element, element
    for child in children(declaration.type.content, path[:1]):
        is_on_path = bool(path) and child is path[0]
        made, end = full_message(child, given, path[1:] if is_on_path else ())
        element.append(made)
        target = end if is_on_path else target
    return element, target


def understood(message):
    """What the rules get of it, and what a person is shown."""
    try:
        document = documents.read(etree.tostring(message), SimpleNamespace(validate=lambda root: None), Limits())
    except BadFile:
        return None, ()
    is_read = document.is_run and not document.is_distributors
    found = next((item.message for item in document.items()), None) if is_read else None
    if found is None:
        return None, ()
    shown = found.particulars
    if isinstance(found.body, Request):
        shown, found = found.body.particulars, replace(found, body=replace(found.body, particulars=()))
    return repr((document.recipient, replace(found, particulars=()))), shown


@pytest.mark.parametrize("root", READ)
def test_x16_what_is_said_to_be_applied_checked_or_shown_makes_a_difference(root):
    declaration, without_effect = second_validator(root).maps.elements[root], []
    for path in leaves_of(root):
        row = row_of(root, path)
        message, element = full_message(declaration, CONTEXT | READ[root][1], path)
        results = []
        for value in dict.fromkeys((element.text, *values(path[-1]))):
            element.text = value
            results.append(understood(message))
        for_rules, for_people = ({result[n] for result in results} for n in (0, 1))
        if len(results) > 1 and row.is_shown and len(for_people) == 1:
            without_effect.append(f"{named(path)} is not shown")
        if len(results) > 1 and not row.is_shown and row.treatment != ("ignored",) and len(for_rules) == 1:
            without_effect.append(f"{named(path)} does not reach the rules")
    assert without_effect == []


def test_x16_and_the_rules_use_all_that_reaches_them():
    source = "".join(path.read_text() for path in (*ROOT.glob("processes/**/*.py"), *ROOT.glob("gateway/wire/*/*.py")))
    names = {*Request.__struct_fields__, *Terms.__struct_fields__} - {"particulars"}
    assert {name for name in names if not re.search(rf"(request|terms)\.{name}\b", source)} == set()
    families = [
        value
        for value in vars(request_details).values()
        if getattr(value, "__module__", "") == request_details.__name__
    ]
    names = {name for family in families for name in family.__struct_fields__}
    assert (len(names) > 5, {name for name in names if not re.search(rf"\w\.{name}\b", source)}) == (True, set())


def test_x16_an_element_that_only_a_sites_newer_schema_has_is_shown_under_its_own_name(world):
    name = "TipoMensajeM101.xsd"
    schema = etree.parse(BUNDLED / name)
    [comments] = schema.xpath("*[@name='ModificacionDeATRM101']/*/*[@name='Comentarios']")
    comments.addnext(etree.Element(comments.tag, {**comments.attrib, "name": "Agregador"}))
    schema.write(world.home / "xsd" / name)
    world.configure()

    world.send(simple_request(world).replace(b"</Cliente>", b"</Cliente><Agregador>7777</Agregador>"))
    assert "Agregador: 7777" in world.cli("case", code(1)).stdout


def test_x16_the_contact_in_an_answer_to_an_incident_is_kept_for_the_crew(world):
    world.send(world.old.change("M1", code(1), LIGHT, HOLDER, voltage="06"))
    world.act(code(1), "field_incident", code="12")
    world.send(world.old.answer_incident("M1", code(1), LIGHT, mended=False))
    assert world.details(code(1))["new_contact"] == "Contacto, +34 600000000"
