"""All that other programs can name, a line each. At a release: `python -m tests.released.surface > COMMIT.txt`."""

import inspect
import pkgutil
import tempfile
from importlib import import_module
from pathlib import Path

import click

from gateway import config, setup
from gateway.cli import main
from gateway.console.app import create_app
from gateway.imports.run import LOADERS
from gateway.site import Site


def parameters(value):
    """As `a b= * c`: `=` has a default, and those after `*` are passed by name. An enum's are Python's own."""
    if not callable(value) or hasattr(value, "__members__"):
        return []
    try:
        found = inspect.signature(value).parameters.values()
    except ValueError:
        return []
    words = []
    for parameter in found:
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            words.append(parameter.name + "=" * (parameter.default is not parameter.empty))
    return words


def modules():
    for package in map(import_module, ("gateway", "processes")):
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if "._" not in found.name:
                yield found.name


def python_names():
    for path in modules():
        module = import_module(path)
        for name in getattr(module, "__all__", vars(module)):
            value = getattr(module, name)
            is_own = getattr(value, "__module__", "") == path and not name.startswith("_")
            if is_own and (inspect.isclass(value) or inspect.isfunction(value)):
                members = [f".{m}" for m in vars(value) if m[0] != "_"] if inspect.isclass(value) else []
                yield from (f"{path}:{name}{member}" for member in ("", *members))


def commands(command=main, path="atr-gateway"):
    yield path
    for option in command.params:
        if isinstance(option, click.Option):
            yield from (f"{path} {flag}" for flag in option.opts)
    for name, child in getattr(command, "commands", {}).items():
        yield from commands(child, f"{path} {name}")


def routes():
    with tempfile.TemporaryDirectory() as home:
        setup.init(Path(home), sandbox=True)
        rules = create_app(Site(Path(home))).url_map.iter_rules()
    for rule in rules:
        path = "/".join("<>" if part.startswith("<") else part for part in rule.rule.split("/"))
        yield from (f"{method} {path}" for method in sorted(rule.methods - {"HEAD", "OPTIONS"}))


def outside():
    """What a program reaches without importing the gateway."""
    tables = {name: getattr(config.Config(), name) for name in config.Config.__struct_fields__}
    tables["remotes"] = config.Remote
    return [
        *(f"command {line}" for line in commands()),
        *(f"route {line}" for line in routes()),
        *(f"key {name}.{key}" for name, table in tables.items() for key in table.__struct_fields__ if key[0] != "_"),
        *(f"column {kind} {column}" for kind, loader in LOADERS.items() for column in loader.columns),
    ]


if __name__ == "__main__":
    named = (" ".join(("python", name, *parameters(pkgutil.resolve_name(name)))) for name in python_names())
    print(*sorted({*named, *(f"module {path}" for path in modules()), *outside()}), sep="\n")
