"""What pyproject.toml lets pip install."""

import tomllib

from packaging.requirements import Requirement

from tests.support.paths import ROOT


def test_no_version_that_is_known_not_to_work_is_allowed():
    """`make lowest` runs the least that are."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    allowed = {need.name: need.specifier for need in map(Requirement, project["dependencies"])}
    for name, version in {"structlog": "24.4", "lxml": "6.0.0", "holidays": "0.105"}.items():
        assert version not in allowed[name]
