"""Making a new site."""

import re
from contextlib import closing
from pathlib import Path

from gateway import config
from gateway.errors import ConfigError, Refused
from gateway.host import mount_marks
from gateway.site import Folders
from gateway.store import database

SANDBOX_CODE = "4321"


def bundled_config() -> Path:
    """The project's config/ folder: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).parent
    return package / "_config" if (package / "_config").is_dir() else package.parent / "config"


def init(home: Path, *, electricity: str = "", gas: str = "", region: str = "", sandbox: bool = False) -> None:
    """Make whatever a site lacks. Its configuration and its data are never overwritten."""
    path, folders = config.path_in(home), Folders(home)
    folders.refuse_root()
    asked = {"electricity": electricity, "gas": gas, "region": region, "sandbox": sandbox}
    if path.exists():
        settings = config.load(home).site
        if differing := [key for key, value in asked.items() if value and value != getattr(settings, key)]:
            raise Refused(
                f"{home} is already a site, with another {differing[0]}: edit {path}",
                f"{home} ya está configurado: edite {path}",
            )
    else:
        if sandbox and not electricity and not gas:
            asked |= {"electricity": SANDBOX_CODE, "gas": SANDBOX_CODE}
        text = (bundled_config() / "gateway.toml").read_text(encoding="utf-8")
        for key, value in asked.items():
            if not re.fullmatch(r"\w*", str(value)):
                raise ConfigError(f"site.{key}: {value!r} is not a code")
            written = str(value).lower() if isinstance(value, bool) else f'"{value}"'
            text = re.sub(rf"(?m)^{key} = .*$", f"{key} = {written}", text, count=1)
        if asked["electricity"] or asked["gas"]:
            config.parse(text.encode(), "init")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    folders.create()
    with closing(database.connect(folders.database)) as db:
        for folder in (folders.inbox, folders.outbox):
            mount_marks.learn(db, folders, folder)
