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
