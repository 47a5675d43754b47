"""Input over each stated limit, under a 500 MB cap on the address space."""

import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path

from benchmarks import rig

MB = 2**20


def _zip(entries: Iterable[bytes]) -> Callable[[Path], object]:
    def write(path: Path) -> None:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for number, content in enumerate(entries):
                archive.writestr(f"{number}.xml", content)

    return write


def _zip_of_zips(count: int, entries: list[bytes]) -> Callable[[Path], object]:
    def write(path: Path) -> None:
        _zip(entries)(path)
        inner = path.read_bytes()
        with zipfile.ZipFile(path, "w") as archive:
            for number in range(count):
                archive.writestr(f"{number}.zip", inner)

    return write


def _sparse(path: Path) -> None:
    with open(path, "wb") as file:
        file.truncate(4096 * MB)


def _workbook(part: str, root: str, item: bytes, count: int) -> Callable[[Path], object]:
    def write(path: Path) -> None:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(f"xl/{part}.xml", f"<{root}>".encode() + item * count + f"</{root}>".encode())

    return write


def _workbooks(site: Path) -> None:
    inputs = {
        "500 MB unpacked": _workbook("worksheets/sheet1", "worksheet", b" " * MB, 500),
        "2 million rows": _workbook("worksheets/sheet1", "worksheet", b"<row/>", 2_000_000),
        "a row of 40 MB": _workbook("worksheets/sheet1", "worksheet", b"<c/>", 10 * MB),
        "4 million texts": _workbook("sharedStrings", "sst", b"<si><t>a</t></si>", 4_000_000),
        "20 MB of styles": _workbook("styles", "styleSheet", b"<xf/>", 4 * MB),
        "20,001 parts": _zip(b"" for _ in range(20_001)),
    }
    for name, write in inputs.items():
        write(site / "list.xlsx")
        done = rig.run(site, "import", "points", site / "list.xlsx", cap_mb=500, status=1)
        assert "the workbook has" in (rig.WORK / "log").read_text()
        rig.say(f"refusing a workbook with {name}", f"{done.seconds:.2f} s", "within 2 s", done.seconds < 2)


def measure(work: Path) -> None:
    site = work / "site"
    rig.new_site(site, 1)
    good = rig.m1(1, 1)
    laughs = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 12))
    inputs: dict[str, Callable[[Path], object]] = {
        "21 MB.xml": lambda path: path.write_bytes(good + b" " * 21 * MB),
        "4 GB.xml": _sparse,
        "5 million tags.xml": lambda path: path.write_bytes(b"<a>" + b"<b/>" * 5_000_000 + b"</a>"),
        "entity expansion.xml": lambda path: path.write_text(f'<!DOCTYPE a [<!ENTITY e0 "x">{laughs}]><a>&e11;</a>'),
        "an entry of 21 MB.zip": _zip([b" " * 21 * MB]),
        "1 GB unpacked.zip": _zip(b" " * 16 * MB for _ in range(64)),
        "20,001 entries.zip": _zip(good for _ in range(20_001)),
        "500,000 entries.zip": _zip(b"" for _ in range(500_000)),
        "1 GB in 64 inner ZIPs.zip": _zip_of_zips(64, [b" " * 16 * MB]),
        "20,002 entries in 10,001 inner ZIPs.zip": _zip_of_zips(10_001, [good, good]),
    }
    for name, write in inputs.items():
        write(site / "inbox" / name)
        rig.drop(site, ())
        done = rig.run(site, "once", cap_mb=500)
        assert (site / "var/rejected" / f"{name}.error.txt").exists()
        rig.say(f"refusing {name}", f"{done.seconds:.2f} s", "within 2 s", done.seconds < 2)
    _workbooks(site)
