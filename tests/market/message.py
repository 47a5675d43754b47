"""A message as the checker reads it, with the checker's own calendar."""

from collections import defaultdict
from datetime import timedelta
from functools import cache

import holidays

HOLIDAYS = holidays.country_holidays("ES", subdiv="CT")
SWITCHES = ("C1", "C2", "02", "41", "42")
NEW_SUPPLIES = ("A3", "38")
REPOSICIONES = ("E2", "51")
NOTICES = ("B2", "D1", "M2")
TRANSFERS = ("T1", "50", "19")
LAST_DAY_GIVEN = ("C1", "C2", "T1")  # by their 06. Every other message gives the day after it.
# What each step means. Gas steps mean the same in every process.
STEPS = {
    "M1": "01 request 02 answer 03 incident 04 failed 05 activated 06 cancel 07 cancelled",
    "C1": "01 request 02 answer 11 told 04 failed 12 told_failed 05 activated 06 told_activated "
    "08 cancel 09 cancelled 10 told_cancelled 03 incident",
    "B1": "01 request 02 answer 03 cancel 04 cancelled 05 activated 06 incident 07 failed",
    "E2": "01 request 02 answer 03 incident 04 failed 05 restored 06 undone 08 cancel 09 cancelled "
    "10 told_cancelled 12 told_failed 14 told 15 reply",
    "T1": "01 offer 02 reply 05 activated 06 told_activated 10 told_cancelled",
    "gas": "A1 request A2 answer A2S told A25 incident A3 activated A3S told_activated A4 failed A4S told_failed "
    "A13 offer A14 reply A15 activated A15S told_activated",
    "03": "A1 cancel A2 cancelled A2S told_cancelled",
    "46": "A1 cancel A2 cancelled",
    "19": "A2 told_cancelled",
    "R1": "01 request",  # `grievances` follows the rest
}
STEPS |= {
    "C2": STEPS["C1"],
    "E1": STEPS["C1"],
    "A3": STEPS["M1"],
    "W1": "01 request 02 answer",
    "B2": "05 ended",
    "D1": "01 notice 02 reply 10 notice_withdrawn",
    "M2": "05 changed 02 not_changed",
    "51": STEPS["gas"] + " A28 told A29 reply A3 restored A3S undone",
}
STEPS = {process: dict(zip(text.split()[::2], text.split()[1::2], strict=True)) for process, text in STEPS.items()}


def wire_name(process):
    """As its messages have it: A1_41 is 41."""
    return process.rpartition("_")[2]


@cache
def is_business_day(day):
    return day.weekday() < 5 and day not in HOLIDAYS


@cache
def add_business_days(day, count):
    while count:
        day += timedelta(1)
        count -= is_business_day(day)
    return day


class Message:
    def __init__(self, *elements):
        self.values = defaultdict(list)
        for top in elements:
            for element in top.iter():
                self.values[element.tag.rpartition("}")[2]].append((element.text or "").strip())
        self.is_gas = "processcode" in self.values
        self.process = self("CodigoDelProceso", "processcode")
        self.step = self("CodigoDePaso", "messagetype")
        self.sender = self("CodigoREEEmpresaEmisora", "dispatchingcompany")
        self.to = self("CodigoREEEmpresaDestino", "destinycompany")
        own = {"50": "reqcode", "19": "annulmentreqcode"}.get(self.process, "comreferencenum")
        self.code = self("CodigoDeSolicitud", own)
        self.cups = self("CUPS", "cups")[:20].upper()
        self.meaning = STEPS.get(self.process, STEPS["gas"]).get(self.step)
        self.is_no = "Rechazos" in self.values or self("result") == "05"

    def __call__(self, *names):
        return next((self.values[name][0] for name in names if name in self.values), "")

    @property
    def reasons(self):
        """The codes of a rejection or an incident."""
        return (*self.values.get("CodigoMotivo", ()), *self.values.get("resultreason", ()))

    @property
    def declares_essential(self):
        return bool(self("IndEsencial", "essentialtype", "newessentialtype").strip("0"))

    @property
    def returns_nothing(self):
        """Of a reposición's result: another process's messages move the point."""
        return self("ResultadoActivacion") == "03" or self("resactivacion") in ("02", "03", "04")

    def __str__(self):
        return f"{self.process} {self.step} {self.code} {self.cups} to {self.to}"
