"""Writes an outgoing message as XML, validates it, and names its file."""

from lxml import etree

from gateway.wire import electricity_out, gas_out, problems
from gateway.wire.building import serialise
from gateway.wire.draft import Draft
from processes.registry import Agent, Sector
from processes.text import Blocked


def render(draft: Draft, agent: Agent) -> bytes:
    """Nothing invalid leaves: raises Blocked."""
    xml = gas_out.write(draft) if agent.sector is Sector.GAS else electricity_out.write(draft)
    content = serialise(xml, agent.encoding)
    name = f"{draft.out.process} {draft.out.step}"
    try:
        draft.schemas.validate(etree.fromstring(content))
    except etree.XMLSyntaxError:
        raise Blocked(
            f"The {name} would hold a character that XML forbids", f"El {name} llevaría un carácter que XML no admite"
        ) from None
    except problems.BadFile as invalid:
        en, es = (" ".join(problems.describe(invalid.problems[:1], language).split()) for language in ("en", "es"))
        raise Blocked(f"The {name} would be invalid. {en}", f"El {name} no sería válido. {es}") from None
    return content


def file_name(process: str, step: str, sender: str, to: str, code: str, cups: str, n: int) -> str:
    """Every part has passed the schema, so it holds only letters and digits. The number is never reused."""
    return f"{process[-2:]}_{step}_{sender}_{to}_{code}_{cups}_{n:09d}.xml"
