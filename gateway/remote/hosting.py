"""The OpenSSH set-up for a mailbox that a retailer logs in to. The gateway only prints it."""

import pwd
from pathlib import Path
from shlex import quote

from gateway.errors import NotFound, Refused
from gateway.site import Site
from gateway.store import registry

CHROOTS = Path("/srv/atr-sftp")
KEYS = Path("/etc/ssh/atr-keys")
# No links, so that nothing in a mailbox points out of it, and no folders.
_DENIED = "symlink,hardlink,mkdir,rmdir"


def mailbox_of(site: Site, agent: str) -> str:
    """By agent code, or by mailbox name."""
    agents = registry.everyone(registry.agents(site.db))
    named = {a.mailbox for a in agents if a.mailbox == agent} or {a.mailbox for a in agents if a.code == agent.zfill(4)}
    if not named:
        raise NotFound(f"No agent or mailbox {agent} in the registry", f"No consta el agente {agent}")
    if len(named) > 1:
        listed = ", ".join(sorted(named))
        raise Refused(f"{agent} is two companies: name the mailbox ({listed})", f"Indique el buzón: {listed}")
    return named.pop()


def login(mailbox: str) -> str:
    return f"atr-{mailbox}"


def sshd_config(mailbox: str, chroots: Path = CHROOTS, keys: Path = KEYS) -> str:
    return f"""\
Match User {login(mailbox)}
    ChrootDirectory "{chroots / mailbox}"
    ForceCommand internal-sftp -u 0027 -P {_DENIED}
    AuthorizedKeysFile "{keys / login(mailbox)}"
    AuthenticationMethods publickey
    DisableForwarding yes
    PermitTunnel no
    PermitTTY no
    PermitUserRC no
"""


def layout(site: Site, mailbox: str, chroots: Path = CHROOTS, keys: Path = KEYS) -> str:
    """Shell commands for root. They can be run again."""
    folders, user = site.folders, login(mailbox)
    owner = pwd.getpwuid(folders.var.stat().st_uid)
    root, key_file = chroots / mailbox, quote(str(keys / user))
    lines = [
        "set -e",
        "# The login has the service's uid, so that the gateway can read an upload whatever its mode.",
        f"id {user} >/dev/null 2>&1 || useradd --non-unique --uid {owner.pw_uid} --gid {owner.pw_gid} \\",
        f"    --no-create-home --home-dir / --shell /usr/sbin/nologin --password '*' {user}",
        f"install -d -o root -g root -m 755 {quote(str(root))} {quote(str(keys))}",
        f"touch {key_file} && chmod 644 {key_file}  # the retailer's public keys go here",
    ]
    for name, real in (("in", folders.inbox / mailbox), ("out", folders.outbox / mailbox)):
        source, target = quote(str(real)), quote(str(root / name))
        entry = " ".join(str(path).replace(" ", r"\040") for path in (real, root / name))
        lines += [
            f"install -d -o {owner.pw_uid} -g {owner.pw_gid} -m 770 {source}",
            f"mkdir -p {target}",
            f"entry={quote(f'{entry} none bind,nosuid,nodev,noexec,nofail 0 0')}",
            'grep -qxF "$entry" /etc/fstab || printf \'%s\\n\' "$entry" >> /etc/fstab',
            f"mountpoint -q {target} || mount {target}",
        ]
    return "\n".join((*lines, ""))
