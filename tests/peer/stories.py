"""A story runs the real gateway, and says of each message that leaves what it was meant to tell.

What is meant is written under the names of the peer's accessors, and comes from the story alone.
"""

from dataclasses import dataclass

from processes.outcome import Kind
from tests.support.world import World


@dataclass
class Told:
    process: str
    step: str
    kind: Kind
    content: bytes
    meant: dict

    @property
    def name(self):
        return f"{self.process} {self.step} {self.kind}"


class Story(World):
    def __init__(self, home):
        self.unheard, self.told = [], []
        super().__init__(home)

    @property
    def today(self):
        return self.now.date().isoformat()

    def take(self, message):
        """Without the second validator, which is slow to start: here the peer validates."""
        self.unheard.append(message)

    def typed(self, *arguments):
        self.cli(*arguments)
        self.collect()

    def hears(self, to, process, step, kind, meant):
        assert self.unheard, f"{process} {step} was not sent to {to}"
        sent = self.unheard.pop(0)
        assert (sent.mailbox, sent.process, sent.step) == (to, process[-2:], step), sent
        self.told.append(Told(process, step, kind, sent.content, meant))


def tell(story, home):
    world = Story(home)
    try:
        story(world)
    finally:
        world.site.close()
    assert world.unheard == [], f"{story.__name__} does not say what these meant"
    return world.told
