"""Copying a site's registry to a new site, through `export` and `import`."""

import json

from tests.registry.mirror import KINDS
from tests.support.world import World


class Empty(World):
    def __init__(self, home):
        """It starts with nothing."""
        super().__init__(home, is_model=True)


def registry_data(world, point):
    """A case's number is the old site's own."""
    printed = json.loads(world.cli("point", point, "--json").stdout)
    for version in (printed, *printed["history"]):
        del version["case"]
    return printed


def copied(world, folder, ending):
    new = Empty(folder / "new")
    new.now = world.now
    for kind in KINDS:
        world.cli("export", kind, "-o", folder / f"{kind}.{ending}")
        new.cli("import", kind, folder / f"{kind}.{ending}")
    return new
