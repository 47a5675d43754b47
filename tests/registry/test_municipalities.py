"""The municipalities' names: from the INE's list or by hand, and then in lists, letters and work orders."""

import pytest

from gateway.effects import consumer_letters
from gateway.registry import towns
from tests.registry.lists import A, load, spanish_row, workbook
from tests.support.world import HOLDER, LIGHT, code, light_row

NAMES = {
    "25234": "Tremp",
    "15030": "Coruña, A",
    "08101": "Hospitalet de Llobregat, L'",
    "03014": "Alacant/Alicante",
    "12040": "Sada",
    "15075": "Sada",
}


def ine_list(names=NAMES):
    """As the INE shapes it."""
    rows = (
        {"CODAUTO": "09", "CPRO": code[:2], "CMUN": code[2:], "DC": "1", "NOMBRE": name} for code, name in names.items()
    )
    return workbook(*rows, above=[["Relación de municipios y códigos"]])


@pytest.fixture
def named(world):
    assert load(world, ine_list(), kind="municipalities").changed == len(NAMES)
    return world


@pytest.mark.parametrize(
    ("written", "postcode", "found"),
    [
        ("TREMP", 25620, "25234"),
        ("Tremp (Lleida)", 25620, "25234"),
        ("A Coruña", 15001, "15030"),
        ("CORUÑA (A)", 15001, "15030"),
        ("l’Hospitalet de Llobregat", 8901, "08101"),
        ("Alicante", 3001, "03014"),
        ("Alicante/Alacant", 3001, "03014"),
        ("Sada", 15160, "15075"),
        ("Tremp", 8001, None),
        ("Vilamitjana", 25654, None),
    ],
)
def test_a_list_may_give_a_town_by_its_name_and_a_doubtful_one_is_asked_about(named, written, postcode, found):
    result = load(named, workbook(spanish_row(10, **{"Cód. municipio": written, "C.P.": postcode})))
    assert (
        named.point(A)["municipality"] == found
        if found
        else list(result.questions) == [("municipality", written.lower())]
    )


def test_a_letter_and_a_work_order_name_the_town(named):
    named.load("points", light_row(postcode="15001", municipality="15030", province="15", smart_meter="03"))
    named.send(named.new.change("C2", code(1), LIGHT, HOLDER, powers=(5750, 5750)))
    [letter] = consumer_letters.to_print(named.site)
    assert ("15001 A Coruña (" in letter["addressee"], "15001 A Coruña (" in letter["text"]) == (True, True)
    assert "15001 A Coruña" in named.cli("jobs", "--json").stdout


def test_check_counts_the_towns_with_no_name_and_a_name_given_by_hand_outlives_the_list(named):
    assert "1 (08019) has no name" in named.cli("check").stdout
    named.cli("municipality", "8019", "Barcelona ciutat")
    assert "no name" not in named.cli("check").stdout

    assert load(named, ine_list({"08019": "Barcelona", "25234": "Tremp Nou"}), kind="municipalities").changed == 1
    assert [towns.name_of(named.site.db, code) for code in ("08019", "25234")] == ["Barcelona ciutat", "Tremp Nou"]


@pytest.mark.parametrize(
    ("number", "name", "cause"),
    [
        ("19", "X", "not the INE's"),
        ("99001", "X", "not the INE's"),
        ("Tremp", "25234", "digits"),
        ("25234", "", "needed"),
    ],
)
def test_a_mistyped_code_or_name_is_refused(world, number, name, cause):
    assert cause in world.cli("municipality", number, name, status=1).stderr


def test_one_code_cannot_have_two_names(world):
    [error] = world.try_load(
        "municipalities", {"code": "25234", "name": "Tremp"}, {"code": "25234", "name": "Sort"}
    ).errors
    assert (error.line, "line 2 gives 25234 another name" in error.text.en) == (3, True)
