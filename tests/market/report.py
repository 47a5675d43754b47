"""What a simulated year did, and what it never did."""

from collections import Counter, defaultdict

from tests.market.message import wire_name

# Each process, and the step which shows that it was carried through. First those that the first release ran.
FIRST_RESULTS = dict.fromkeys(("M1", "C1", "C2", "B1", "T1", "E2"), "05")
FIRST_RESULTS |= dict.fromkeys(("A1_02", "A1_41", "A1_04", "A1_44", "A1_49"), "A3") | {"A1_03": "A2S", "A13_50": "A15"}
RESULTS = FIRST_RESULTS | dict.fromkeys(("A3", "E1", "B2", "M2", "R1"), "05") | {"W1": "02", "D1": "01", "A1_46": "A2"}
RESULTS |= dict.fromkeys(("A1_05", "A1_38", "A1_42", "A1_43", "A1_48", "A1_51"), "A3")
# Those of an open case in the first release.
STATES = ("held", "consulting", "accepted", "field_work", "incident", "paused", "suspended", "awaiting_reading")
_SHOWN = 10  # violations of each kind


def unexercised(outcome):
    before, after = _halves(outcome)
    gaps = _without_result(RESULTS, after)
    if crossing := outcome.crossing:
        gaps += [f"{process} in the first release" for process in _without_result(FIRST_RESULTS, before)]
        left = Counter(case.state for case in crossing.open_cases) | Counter(_files(crossing))
        gaps += [f"{what} at the upgrade" for what in (*STATES, *_files(crossing)) if not left[what]]
    return gaps


def lines(outcome):
    before, after = _halves(outcome)
    crossing = outcome.crossing
    crossed = Counter(case.process for case in crossing.open_cases) if crossing else Counter()
    yield _row("", "first release", "", "open at", "this release", "")
    yield _row("", "begun", "results", "upgrade", "begun", "results")
    for process, step in RESULTS.items():
        keys = f"{wire_name(process)} begun", f"{wire_name(process)} {step}"
        yield _row(process, *(before[key] for key in keys), crossed[process], *(after[key] for key in keys))
    for total in ("requests", "complaints", "messages"):
        yield _row(total, before[total], "", "", after[total], "")
    if crossing:
        yield f"Open at the upgrade: {crossed.total()} cases; {_listed(Counter(c.state for c in crossing.open_cases))}"
        yield f"Left by the first release: {_listed(_files(crossing))}"
        yield from (f"Excused in the first release: {rule}: {n}" for rule, n in sorted(outcome.excused.items()))
    kinds = defaultdict(list)
    for violation in outcome.violations:
        kinds[violation.partition(":")[0]].append(violation)
    for kind, found in kinds.items():
        yield from (f"VIOLATION {kind}: {len(found)}", *(f"  {violation}" for violation in found[:_SHOWN]))


def _halves(outcome):
    before = outcome.crossing.counts if outcome.crossing else Counter()
    return before, outcome.counts - before


def _without_result(results, counts):
    return [process for process, step in results.items() if not counts[f"{wire_name(process)} {step}"]]


def _files(crossing):
    return {
        "files in the inbox": crossing.waiting,
        "uncollected answers": crossing.uncollected,
        "files handed on": crossing.handed_on,
    }


def _listed(counts):
    return ", ".join(f"{name}: {count}" for name, count in sorted(counts.items()))


def _row(name, *cells):
    return (f"{name:10}" + "".join(f"{cell:>14}" for cell in cells)).rstrip()
