"""A trimmed schema gives the verdict of the whole one, and so does the tests' second validator."""

from copy import deepcopy

import pytest
from lxml import etree

from gateway.wire import documents
from gateway.wire.problems import BadFile
from gateway.wire.schemas import Schemas, electricity_root
from tests.support.world import GAS, HOLDER, LIGHT, NEWCOMER, SCHEMAS, code, second_validator, simple_request

DAMAGES = (
    lambda element: element.getparent().remove(element),
    lambda element: element.addnext(deepcopy(element)),
    lambda element: setattr(element, "text", "Z9"),
    lambda element: setattr(element, "text", "7" * 300),
    lambda element: setattr(element, "text", ""),
    lambda element: element.set("otro", "1"),
)


def is_valid(root):
    try:
        SCHEMAS.validate(root)
    except BadFile:
        return False
    return True


def test_all_three_agree_on_each_damage_to_each_element(world):
    verdicts = []
    for content in (
        world.old.change("M1", code(1), LIGHT, NEWCOMER, admin="T", powers=(3300, 3300)),
        world.new.gas_switch("2", GAS, HOLDER, new_holder=NEWCOMER, daily_kwh=60),
    ):
        good = etree.fromstring(content)
        for place in range(1, len(list(good.iter()))):
            for damage in DAMAGES:
                damage(list((root := deepcopy(good)).iter())[place])
                verdicts.append(SCHEMAS.compiled(root.tag).validate(root))
                assert is_valid(root) == second_validator(root.tag).is_valid(root) == verdicts[-1], etree.tostring(root)
    assert verdicts.count(True) > 30 and verdicts.count(False) > 200


def test_no_bundled_schema_has_to_be_kept_whole(monkeypatch):
    schemas, compile_, whole = Schemas(), Schemas._compile, []
    monkeypatch.setattr(
        Schemas,
        "_compile",
        lambda self, path, *trimmed: compile_(self, path, *trimmed) if trimmed else whole.append(path),
    )
    assert all(schemas._trimmed(schemas.roots[root]) for root in documents.roots_used())
    assert whole == []


def test_a_document_may_name_a_type_that_was_trimmed(tmp_path):
    (tmp_path / "Propio.xsd").write_text("""
        <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:p="urn:p" targetNamespace="urn:p">
          <xs:element name="a" type="xs:string"/>
          <xs:simpleType name="Uno">
            <xs:restriction base="xs:string"><xs:pattern value="1"/></xs:restriction>
          </xs:simpleType>
        </xs:schema>""")
    document = '<a xmlns="urn:p" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="Uno">{}</a>'
    Schemas(tmp_path).validate(etree.fromstring(document.format(1)))
    with pytest.raises(BadFile) as refused:
        Schemas(tmp_path).validate(etree.fromstring(document.format(2)))
    assert refused.value.problems[0].text.en == "The value does not have the required form"


def test_sites_share_the_bundled_schemas_but_not_their_own(world):
    assert world.site.schemas is world.site.twin().schemas is SCHEMAS
    bundled = SCHEMAS.roots[electricity_root("ModificacionDeATR")]
    (world.site.folders.xsd / bundled.name).write_bytes(bundled.read_bytes().replace(b'"Cabecera"', b'"Otra"', 1))
    with pytest.raises(BadFile):
        world.site.twin().schemas.validate(etree.fromstring(simple_request(world)))
    assert is_valid(etree.fromstring(simple_request(world)))
