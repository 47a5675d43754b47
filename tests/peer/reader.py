"""Run by the peer's interpreter: it reads messages as a retailer's system would, and says what every accessor gave.

It takes a JSON list of `{"class", "xml", "unlisted"}`, with the file's bytes in base64, and prints a list of as many
`{"refusal", "accessors", "values"}`. It imports nothing of the gateway's.
"""

import base64
import inspect
import json
import sys
from unittest import mock

from gestionatr.input import messages
from gestionatr.input.messages.message import MAIN_MESSAGE_XSD, XSD_DATA, except_f1


def accessors(thing):
    return [name for name, member in inspect.getmembers(type(thing)) if isinstance(member, property)]


def given_by(thing, accessor):
    """One that is for another step may raise anything. Where a value was meant, that shows as a difference."""
    try:
        return getattr(thing, accessor)
    except Exception:
        return None


def plain(thing):
    """The peer says that it has no value with False, None or an empty one."""
    if isinstance(thing, list | tuple):
        return [plain(each) for each in thing]
    if not type(thing).__module__.startswith("gestionatr"):
        return thing
    found = {name: plain(given_by(thing, name)) for name in accessors(thing)}
    return {name: value for name, value in found.items() if value is not False and value not in (None, "", [], {})}


def parsed(reader, content):
    message = reader(content)
    message.parse_xml()
    return message


def read(job):
    """`unlisted` is a gas process and step whose schema the peer ships, and does not list. It is told of it."""
    reader, content, refusal = getattr(messages, job["class"]), base64.b64decode(job["xml"]), ""
    try:
        try:
            message = parsed(reader, content)
        except except_f1 as error:
            if not job["unlisted"]:
                raise
            refusal, (process, step) = error.value, job["unlisted"]
            name = step + process
            with (
                mock.patch.dict(XSD_DATA, {process: {step: f"{name}.xsd"}}),
                mock.patch.dict(MAIN_MESSAGE_XSD, {name: name.lower()}),
            ):
                message = parsed(reader, content)
    except Exception as error:  # where a gas file is invalid, the peer fails while it words the validator's error
        cause = error.__context__ or error
        return {"refusal": getattr(cause, "value", str(cause)), "accessors": [], "values": {}}
    return {"refusal": refusal, "accessors": accessors(message), "values": plain(message)}


if __name__ == "__main__":
    json.dump([read(job) for job in json.load(sys.stdin)], sys.stdout)
