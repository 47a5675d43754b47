"""An ERP's workbook of 100,000 points, in and out."""

import io
import re
import zipfile
from datetime import date
from pathlib import Path

from openpyxl import Workbook
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from benchmarks import rig
from gateway.market.messages import person

ROWS, MOST_MB = 100_000, 500


def _row(n: int) -> dict[str, object]:
    """Every name, street and number is distinct, since a workbook's distinct texts are all held in memory."""
    return {
        "CUPS": f"{rig.cups(n)}0F",
        "Fecha alta": date(2021, 3, 4),
        "Comercializadora": 1001,
        "Estado": "Alta",
        "Nº contrato": n,
        "NIF": person(n).id,
        "Nombre": f"Nombre {n}",
        "Apellido 1": f"Primero {n}",
        "Apellido 2": f"Segundo {n}",
        "Teléfono": f"600 {n:06d}",
        "Correo": f"c{n}@example.org",
        "Tipo vía": "Calle",
        "Calle": f"Mayor del barrio {n}",
        "Número": n % 90 + 1,
        "Piso": "2º B",
        "C.P.": 25620,
        "Municipio": "Tremp",
        "Provincia": "Lleida",
        "CNAE": 9820,
        "Esencial": "No",
        "Tarifa": "2.0TD",
        "P1 (kW)": 4.6,
        "P2 (kW)": 4.6,
        "Pot. máx. (kW)": 9.2,
        "Tensión": 230,
        "Contador": f"E{n}",
        "Telegestión": "Sí",
        "Última lectura": date(2026, 12, 31),
    }


def with_shared_texts(content: bytes) -> bytes:
    """Excel keeps each distinct text once, in a part of its own. openpyxl writes them in their cells."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    texts: dict[bytes, int] = {}
    parts["xl/worksheets/sheet1.xml"] = re.sub(
        rb't="inlineStr"><is>(.*?)</is>',
        lambda found: b't="s"><v>%d</v>' % texts.setdefault(found[1], len(texts)),
        parts["xl/worksheets/sheet1.xml"],
    )
    listed = b"".join(b"<si>%s</si>" % text for text in texts)
    parts["xl/sharedStrings.xml"] = b'<sst xmlns="%s">%s</sst>' % (SHEET_MAIN_NS.encode(), listed)
    declared = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{SHARED_STRINGS}"/></Types>'
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(b"</Types>", declared.encode())
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return packed.getvalue()


def workbook(work: Path) -> None:
    site, path = work / "site", work / "list.xlsx"
    rig.new_site(site, 0)
    book = Workbook(write_only=True)
    page = book.create_sheet()
    page.append(list(_row(1)))
    for n in range(1, ROWS + 1):
        page.append(list(_row(n).values()))
    book.save(path)
    path.write_bytes(with_shared_texts(path.read_bytes()))
    for what, arguments in {
        f"import of a workbook of {ROWS:,} rows": ("import", "points", path, "--map", "municipality:Tremp=25234"),
        "export of them to a workbook": ("export", "points", "-o", work / "out.xlsx"),
        "import of that, which changes nothing": ("import", "points", work / "out.xlsx"),
    }.items():
        done = rig.run(site, *arguments)
        figure = f"{done.seconds:.0f} s, {done.megabytes:.0f} MB"
        rig.say(what, figure, f"under {MOST_MB} MB", done.megabytes < MOST_MB)
