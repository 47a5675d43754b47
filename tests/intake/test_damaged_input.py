"""The readers on damaged input: a result or a clear refusal, and never a crash."""

import io
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway import operations
from gateway.config import Limits
from gateway.errors import Refused
from gateway.imports.cells import Row
from gateway.intake import unpacking
from gateway.intake.receiving import Receiver
from gateway.intake.spool import Claimed
from gateway.wire.problems import BadFile
from tests.support.world import GAS, HOLDER, LIGHT, NEWCOMER, World, as_csv, code, gas_row, light_row, zipped

TOKENS = [
    b"<",
    b">",
    b"&",
    b'"',
    b";",
    b",",
    b"\n",
    b"\r",
    b"\0",
    b"\xff",
    b" ",
    b"-1",
    b"9" * 30,
    b"\xe2\x80\xa8",
    b".",
]
edits = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from([b"", *TOKENS]) | st.binary(max_size=4)),
    min_size=1,
    max_size=4,
)


def damaged(content, changes):
    for where, removed, inserted in changes:
        place = int(where * len(content))
        content = content[:place] + inserted + content[place + removed :]
    return content


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    world = World(tmp_path_factory.mktemp("site"))
    yield world
    world.site.close()


def requests(world):
    return (
        world.old.change("M1", code(1), LIGHT, NEWCOMER, admin="T", powers=(1000, 2000), when=date(2027, 1, 20)),
        world.new.gas_switch("1", GAS, HOLDER, new_holder=NEWCOMER, daily_kwh=50, when=date(2027, 1, 20)),
    )


def assert_no_fault(world, content):
    """A preview, so that each example meets the same registry."""
    seen = []
    claimed = Claimed("", world.now, "", "a.xml")

    def note(opened, ids):
        seen.extend(
            opened.db.execute("SELECT outcome, report_en FROM files WHERE id = ?", (n,)).fetchone() for n in ids
        )

    with Receiver(world.site, before_commit=note, preview=True) as receiver:
        receiver.take_stream(claimed, io.BytesIO(content))
    [(outcome, report)] = seen
    assert outcome in ("decided", "refused", "set_aside", "handed_on"), report


@given(st.integers(0, 1), edits)
def test_damaged_xml_is_decided_or_turned_away(shared, which, changes):
    assert_no_fault(shared, damaged(requests(shared)[which], changes))


ODD_VALUES = [
    "",
    " ",
    "0",
    "-0",
    "+1",
    "9" * 12,
    "0001-01-01",
    "99999-12-31",
    "-0001-01-01",
    "2027-01-20+14:00",
    "ñ" * 9,
]
ODD_VALUES += ["2027-01-20Z", "24:00:00", ".5", "1.", "\n S\n", "&#133;", "&#x1F600;" * 8, "ES", "-" * 8, " " * 8]


@given(st.integers(0, 1), st.lists(st.tuples(st.integers(0, 99), st.sampled_from(ODD_VALUES)), min_size=1, max_size=2))
def test_odd_values_that_the_schema_may_allow_never_fail_a_decision(shared, which, changes):
    lines = requests(shared)[which].decode().splitlines()
    leaves = [n for n, line in enumerate(lines) if line.count("<") == 2]
    for pick, value in changes:
        n = leaves[pick % len(leaves)]
        lines[n] = lines[n][: lines[n].index(">") + 1] + value + lines[n][lines[n].rindex("<") :]
    assert_no_fault(shared, "\n".join(lines).encode())


@given(
    st.lists(st.tuples(st.floats(0, 1, exclude_max=True), st.integers(0, 255)), min_size=1, max_size=3), st.booleans()
)
def test_a_damaged_zip_gives_true_content_or_nothing(flips, cut):
    contents = {"a.xml": b"<a>" + b"1" * 200 + b"</a>", "b.xml": b"<b/>"}
    archive = bytearray(zipped(contents))
    for where, value in flips:
        archive[2 + int(where * (len(archive) - 2))] = value
    got = []
    try:
        for entry in unpacking.entries(io.BytesIO(archive[: -7 if cut else None]), "a.zip", Limits()):
            got.append(entry.data)
    except BadFile:
        assert got == []
    else:
        assert got == list(contents.values())


@given(edits)
def test_a_damaged_csv_imports_or_names_its_lines(shared, changes):
    content = damaged(as_csv([light_row(), gas_row()]), changes)
    result = shared.try_load("points", content, dry_run=True)
    assert bool(result.errors) == bool(result.error_count)
    assert all(1 <= error.line <= len(content.splitlines()) + 1 and error.text.en for error in result.errors)


@given(st.decimals(0, 10**8, places=2), st.sampled_from(";,"))
def test_a_number_is_read_back_however_its_decimals_are_marked(value, separator):
    for written in (str(value), str(value).replace(".", ","), f"{value:,}".translate({44: 46, 46: 44})):
        assert Row(1, {"n": written}, separator, pytest.fail).number("n", 9, 3) == value


@given(st.text("0123456789.,- e", max_size=14))
def test_a_typed_reading_is_its_own_digits_or_refused(text):
    try:
        value = operations.parse_reading(text)
    except Refused:
        return
    assert float(value) == float(text.replace(",", "."))
