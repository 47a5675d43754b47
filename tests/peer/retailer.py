"""gestionatr reads every kind of message that the gateway sends, and must get from each what its story meant.

`make peer` runs it, and `make test` does not, since the peer needs an environment of its own. The comparison goes
both ways: a value that an accessor gives and the story did not mean is a difference too.
"""

import base64
import json
import subprocess
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

from benchmarks import peer
from gateway.wire import electricity_out
from processes.catalog import CATALOG
from processes.outcome import Kind
from tests.peer import electricity, gas
from tests.peer.stories import Told, tell

# The peer ships these steps' schemas, but refuses them, since its table of steps lacks them. With the step added
# there it validates and reads them, but for the fields given here, which its class has no accessor for.
UNLISTED = {
    ("A1_02", "A4S"): set(),
    ("A2_19", "A2"): {"annulmentreqcode", "annulmentcomreferencenum"},
    ("A13_50", "A15"): {"enservicio", "addressPS"},
    ("A13_50", "A13"): {
        *("reqdate", "reqhour", "transferreason", "reqtransferdate", "suspbajaimpagoencurso"),
        *("contact", "client", "typefiscaladdress", "addressPS"),
    },
}
# It has no class for the distributor's own cancellation, so that of a retailer's reads it.
BORROWED = {"A2_19": "A1_03"}
# Where a gas message lacks this field, as all of a distributor's do, its accessor gives a constant.
MADE_UP = "comreferencenumanul"


def sendable():
    """A process can address a kind that is not among its own steps, such as gas's notice of a cancellation."""
    kinds = set()
    for process in CATALOG.values():
        for kind in Kind:
            with suppress(KeyError):
                kinds.add(" ".join((*process.address(kind), kind)))
    return kinds


KINDS = sorted(sendable())


def flat(value, path=""):
    if not isinstance(value, dict | list):
        return {path: value}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {key: leaf for name, part in parts for key, leaf in flat(part, f"{path}/{name}").items()}


@dataclass
class Read:
    told: Told
    refusal: str
    accessors: list
    values: dict

    @property
    def step(self):
        return self.told.process, self.told.step

    @property
    def pairs(self):
        """What was meant and what was read, by accessor. None is no value."""
        meant = flat({k: v for k, v in self.told.meant.items() if k not in UNLISTED.get(self.step, ())})
        given = flat({k: v for k, v in self.values.items() if k not in (MADE_UP, "valid")})
        return {path: (meant.get(path), given.get(path)) for path in meant | given}

    @property
    def differences(self):
        return {path: (meant, given) for path, (meant, given) in self.pairs.items() if meant != given}


def read(messages):
    jobs = [
        {
            "class": BORROWED.get(told.process, told.process),
            "xml": base64.b64encode(told.content).decode(),
            "unlisted": (told.process, told.step) in UNLISTED and (told.process[-2:], told.step),
        }
        for told in messages
    ]
    command = [peer.python(), "-I", Path(__file__).with_name("reader.py")]
    answers = subprocess.run(command, input=json.dumps(jobs), stdout=subprocess.PIPE, text=True, check=True).stdout
    return [Read(told, **answer) for told, answer in zip(messages, json.loads(answers), strict=True)]


@pytest.fixture(scope="module")
def mail(tmp_path_factory):
    stories = (*electricity.STORIES, *gas.STORIES)
    return read([told for story in stories for told in tell(story, tmp_path_factory.mktemp("peer") / "site")])


def of_kind(mail, kind):
    found = [each for each in mail if each.told.name == kind]
    assert found, f"The gateway can send {kind}, and no story here does"
    return found


@pytest.mark.parametrize("kind", KINDS)
def test_the_peer_reads_what_was_meant(mail, kind):
    for each in of_kind(mail, kind):
        assert each.values.get("valid"), each.refusal
        assert each.differences == {}, "(meant, read)"


def test_the_catalog_accounts_for_every_writer_and_every_message(mail):
    written = {" ".join((*CATALOG[name].address(kind), kind)) for name, kind in electricity_out.WRITERS}
    assert written | {each.told.name for each in mail} <= set(KINDS)


def test_the_peer_refuses_just_the_unlisted_steps_and_lacks_just_their_accessors(mail):
    assert {each.step for each in mail if each.refusal} == UNLISTED.keys()
    lacking = {step: set() for step in UNLISTED}
    for each in mail:
        if missing := each.told.meant.keys() - set(each.accessors):
            lacking.setdefault(each.step, set()).update(missing)
    assert lacking == UNLISTED


def test_the_peer_still_lacks_a_class_and_makes_up_a_reference(mail):
    for process in BORROWED:
        asked = f"from gestionatr.input import messages; print(hasattr(messages, {process!r}))"
        assert subprocess.check_output([peer.python(), "-I", "-c", asked], text=True).strip() == "False"
    in_gas = [each for each in mail if MADE_UP in each.accessors]
    assert len({each.values[MADE_UP] for each in in_gas}) == 1
    assert not any(MADE_UP.encode() in each.told.content for each in in_gas)


def planted(mail, kind, right, wrong):
    told = of_kind(mail, kind)[0].told
    assert told.content.count(right.encode()) == 1
    return read([replace(told, content=told.content.replace(right.encode(), wrong.encode()))])[0]


@pytest.mark.parametrize(
    ("kind", "right", "wrong", "found"),
    [
        ("M1 05 activation", ">6900<", ">6800<", {"/contrato/potencias_contratadas/1/1": (6900, 6800)}),
        ("A1_41 A3S activation_notice", ">1055<", ">1056<", {"/counterlist/0/reallecture": ("1055", "1056")}),
        ("B1 07 field_rejection", ">C6<", ">C7<", {"/rechazos/0/codigo_motivo": ("C6", "C7")}),
        (
            "M1 03 incident",
            "<FechaPrevistaAccion>2027-01-27</FechaPrevistaAccion>",
            "",
            {"/fecha_prevista_accion": ("2027-01-27", None)},
        ),
        ("A1_02 A2S acceptance_notice", "</a2s02>", "<extrainfo>x</extrainfo></a2s02>", {"/extrainfo": (None, "x")}),
    ],
)
def test_a_planted_value_that_the_schema_allows_is_caught(mail, kind, right, wrong, found):
    assert planted(mail, kind, right, wrong).differences == found


@pytest.mark.parametrize("kind", ["C1 11 acceptance_notice", "A1_02 A2S acceptance_notice"])
def test_a_planted_value_that_the_schema_forbids_is_refused(mail, kind):
    spoilt = planted(mail, kind, ">2027-01-20<", ">20/01/2027<")
    assert (spoilt.values, "20/01/2027" in spoilt.refusal) == ({}, True)


def test_summary(mail, capsys):
    sent = {each.told.name for each in mail}
    valid = {each.told.name for each in mail if each.values.get("valid")}
    helped = {each.told.name for each in mail if each.refusal} & valid
    differences = sum(len(each.differences) for each in mail)
    with capsys.disabled():
        print(
            f"\n\n{peer.PEER} read {len(mail)} messages",
            f"kinds sent: {len(sent)} of the gateway's {len(KINDS)}, in {len({each.step for each in mail})} steps",
            f"kinds read through accessors: {len(valid)}, of which {len(helped)} only once it was told their schema",
            f"values compared: {sum(len(each.pairs) for each in mail)}",
            f"differences: {differences}",
            sep="\n  ",
        )
    assert (valid, differences) == (set(KINDS), 0)
