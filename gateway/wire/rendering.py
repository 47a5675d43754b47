"""An outgoing message as valid bytes, under its file name."""

from gateway.wire import electricity_out, gas_out, problems
from gateway.wire.building import serialise
from gateway.wire.draft import Draft
from processes.registry import Agent, Sector
from processes.text import Blocked


def render(draft: Draft, agent: Agent) -> bytes:
    """Nothing invalid leaves: raises Blocked."""
    root = gas_out.write(draft) if agent.sector is Sector.GAS else electricity_out.write(draft)
    try:
        draft.schemas.validate(root)
    except problems.BadFile as invalid:
        name = f"{draft.out.process} {draft.out.step}"
        en, es = (" ".join(problems.describe(invalid.problems[:1], language).split()) for language in ("en", "es"))
        raise Blocked(f"The {name} would be invalid. {en}", f"El {name} no sería válido. {es}") from None
    return serialise(root, agent.encoding)


def file_name(process: str, step: str, sender: str, to: str, code: str, cups: str, n: int) -> str:
    """Every part has passed the schema, so it holds only letters and digits. The number is never reused."""
    return f"{process[-2:]}_{step}_{sender}_{to}_{code}_{cups}_{n:09d}.xml"
