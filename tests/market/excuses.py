"""The first release's known faults, since corrected. Each use of one is counted, and none applies after the upgrade.

An excuse changes how one of that release's own messages is read, or passes over one breach of its own. The case stays
under every other check, and whatever this release then does with it is judged in full.
"""

from collections import Counter

from tests.market.message import LAST_DAY_GIVEN, TRANSFERS

# Tabla 27 has these only in other processes. E4 is the last-resort retailer's own refusal, which it passed on.
_MISPLACED = {"C1": ("12", "B5", "B6"), "C2": ("12", "B5", "B6", "J4"), "E2": ("D2", "E4")}
_MISPLACED["B1"] = ("A1",)  # which belongs to motive 01 alone
_TRANSFER_WITHDRAWN = ("036", "039")  # as `annulmentreason`
# It knew nothing of RD 88/2026.
_DECREE = {
    "a date announced past the decree's limit": "announced a date past the decree's limit",
    "a limit of the decree missed unseen": "did not list a limit of the decree",
    "a termination without its notice": "gave a termination less notice than the decree's",
    "a cut planned for a forbidden day": "planned a cut for a day that the decree forbids",
}


class Excuses:
    def __init__(self, apply):
        self.apply = apply
        self.counts = Counter()
        self._unprotected = set()  # the points whose essential flag it may have dropped
        self._unguarded = set()  # the requests that came while it knew of no such flag

    def received(self, asked, is_essential):
        """It looked at the flag when a request came, and never again."""
        if self.apply and (not is_essential or asked.cups in self._unprotected):
            self._unguarded.add((asked.sender, asked.code))

    def sent(self, message, asked):
        """A request that said "not essential" cleared the flag. So did a contract brought back, or offered earlier."""
        is_on_paper = (message.process, message.meaning, message.is_no) == ("M1", "answer", False)  # it has no 05
        is_result = message.meaning in ("activated", "restored") or is_on_paper
        puts_back = message.process in ("E2", "49", *TRANSFERS)
        if self.apply and is_result and (puts_back or (asked and asked("IndEsencial") == "00")):
            self._unprotected.add(message.cups)

    def imported(self, cups):
        self._unprotected.discard(cups)

    def cover(self, what, subject):
        if what != "an essential supply cut for debt":
            return self._use(_DECREE.get(what), what in _DECREE)
        if subject.cups in self._unprotected:
            return self._use("cut a supply whose essential flag it had dropped", True)
        return self._use("cut a supply made essential after the request", (subject.to, subject.code) in self._unguarded)

    def cover_flag(self, cups):
        """The site as that release left it has the point as not essential."""
        return self._use("dropped an essential flag", cups in self._unprotected)

    def cover_code(self, code, message, typed):
        if code == typed:
            return self._use("let an operator give a code of another process", True)
        rule = f"sent {code} in a rejection of {message.process}"
        return self._use(rule, message.is_no and code in _MISPLACED.get(message.process, ()))

    def gives_first_day(self, message):
        return self._use("gave the new retailer's first day in a 06", message.process in LAST_DAY_GIVEN)

    def sends_no_activation(self, asked):
        return self._use("ended an M1 for a sharing agreement with its 02", asked("TipoSolicitudAdministrativa") == "R")

    def withdraws_transfer(self, message):
        is_one = (message.process, message.step) == ("03", "A2S") and message("annulmentreason") in _TRANSFER_WITHDRAWN
        return self._use("withdrew a gas transfer by an A2S_03", is_one)

    def _use(self, rule, fits):
        if self.apply and fits:
            self.counts[rule] += 1
        return self.apply and fits
