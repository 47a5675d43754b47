"""The official schemas: the bundled ones, and those of a site's xsd/ folder, which win."""

import threading
from collections.abc import Callable, Iterator
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

from lxml import etree

from gateway.errors import ConfigError
from gateway.wire import problems, trimming
from gateway.wire.problems import BadFile

BUNDLED = Path(__file__).parent.parent / "_xsd"
XS = "{http://www.w3.org/2001/XMLSchema}"
ELECTRICITY = "http://localhost/elegibilidad"
GAS = "http://localhost/sctd/"
_WHOLE_KEPT = 4  # each takes up to 2.5 MB

Element = etree._Element


def electricity_root(name: str) -> str:
    prefix = "" if name == "AceptacionAportacionLectura" else "Mensaje"  # the one root that lacks it
    return f"{{{ELECTRICITY}}}{prefix}{name}"


def gas_root(name: str) -> str:
    return f"{{{GAS}{name}}}sctdapplication"


def _address(path: Path) -> str:
    """All files seem to be in one folder. Otherwise libxml2 would include a shared one twice, by two paths."""
    return f"/xsd/{path.name}"


class _ByName(etree.Resolver):
    """Includes are found by file name, so that a site can replace one shared file alone."""

    def __init__(self, files: dict[str, Path], content: Callable[[Path], bytes]) -> None:
        self._files = files
        self._content = content

    def resolve(self, system_url: str, public_id: str, context: Any, /) -> Any:  # type: ignore[override]
        path = self._files.get(system_url.rpartition("/")[2].lower())
        return self.resolve_string(self._content(path), context, base_url=_address(path)) if path else None


def _own_files(site_folder: Path | None) -> list[Path]:
    return sorted(p for p in site_folder.rglob("*") if p.suffix.lower() == ".xsd") if site_folder else []


def in_force(site_folder: Path | None = None) -> "Schemas":
    """Sites that have no schema of their own share what has been compiled."""
    return Schemas(site_folder) if _own_files(site_folder) else _bundled()


@cache
def _bundled() -> "Schemas":
    return Schemas()


class Schemas:
    """Each schema is compiled when first needed. A root is named as `{namespace}name`. Threads may share it."""

    def __init__(self, site_folder: Path | None = None) -> None:
        bundled = sorted(BUNDLED.glob("*.xsd"))
        if not bundled:
            raise ConfigError("The official schemas are missing from this installation: install it again")
        self.overrides = _own_files(site_folder)
        self._files = {path.name.lower(): path for path in (*bundled, *self.overrides)}
        self._parsed = cache(self._read)
        self._whole = lru_cache(_WHOLE_KEPT)(self._compile)
        self._trimmed = cache(self._compile_trimmed)
        self._sound: set[str] = set()
        self._judging = threading.Lock()  # a compiled schema has one list of errors
        self._layouts: dict[str, tuple[str, tuple[str, ...]]] = {}
        self._codes: dict[tuple[str, str], tuple[str, ...]] = {}
        self._declarations = lru_cache(_WHOLE_KEPT)(self._find_declarations)

    @cached_property
    def roots(self) -> dict[str, Path]:
        found = {}
        for path in sorted(self._files.values(), key=lambda path: path.parent != BUNDLED):
            schema = self._read(path)
            for element in schema.iterchildren(f"{XS}element"):
                found[f"{{{schema.get('targetNamespace')}}}{element.get('name')}"] = path
        return found

    def locate(self, address: str) -> str:
        """Where a file that a schema includes really is."""
        path = self._files.get(address.rpartition("/")[2].lower())
        return path.as_uri() if path else address

    def compiled(self, root: str) -> etree.XMLSchema:
        """The whole schema, as it is published."""
        return self._whole(self.roots[root])

    def check(self, root: str) -> None:
        """Raises ConfigError unless the whole schema compiles."""
        if root not in self._sound:
            self.compiled(root)
            self._sound.add(root)

    def _compile(self, path: Path, content: Callable[[Path], bytes] = Path.read_bytes) -> etree.XMLSchema:
        try:
            return etree.XMLSchema(self._read(path, content))
        except etree.XMLSchemaParseError as error:
            raise ConfigError(f"The schema {path.name} does not compile: {error}") from None

    def _compile_trimmed(self, path: Path) -> etree.XMLSchema:
        paths = self._with_included(path)
        contents = dict(zip(paths, trimming.trimmed([self._parsed(each) for each in paths]), strict=True))
        try:
            return self._compile(path, lambda each: contents.get(each) or each.read_bytes())
        except ConfigError:
            return self._compile(path)  # a site's own may be written in a way that does not bear trimming

    def validate(self, root: Element) -> None:
        tag = str(root.tag)
        if tag not in self.roots:
            shown = problems.printable(tag, 200)
            raise BadFile.of(
                "unknown",
                f"The root element {shown} is not that of any CNMC message",
                f"El elemento raíz {shown} no es el de ningún mensaje de la CNMC",
                root.sourceline,
            )
        if self._trimmed(self.roots[tag]).validate(root):
            return
        # Only the whole schema refuses: `xsi:type` may name a type that was trimmed.
        with self._judging:
            schema = self.compiled(tag)
            is_valid, errors = schema.validate(root), list(schema.error_log)
        if not is_valid:
            shown_errors = errors[: problems.SHOWN_PROBLEMS]
            found = [problems.from_validator(error.message, error.line) for error in shown_errors]
            raise BadFile("invalid", found, len(errors) - len(found))

    def layout(self, root: str) -> tuple[str, tuple[str, ...]]:
        """Of a gas message: the name of its item, and the item's fields in order."""
        if root not in self._layouts:
            top = self._declarations(root)[f"{XS}element", root.rpartition("}")[2]]
            item = list(self._children(root, top))[-1]
            self._layouts[root] = (
                item.attrib["name"],
                tuple(e.attrib["name"] for e in self._children(root, item)),
            )
        return self._layouts[root]

    def codes(self, root: str, element: str) -> tuple[str, ...]:
        """The code list of the first element of that name in a message; empty where it has none."""
        if (root, element) not in self._codes:
            top = self._declarations(root)[f"{XS}element", root.rpartition("}")[2]]
            found = next((e for e in self._descendants(root, top) if e.get("name") == element), None)
            self._codes[root, element] = () if found is None else self._enumeration(root, self._type(root, found))
        return self._codes[root, element]

    def _enumeration(self, root: str, declaration: Element) -> tuple[str, ...]:
        if listed := [e.attrib["value"] for e in declaration.iter(f"{XS}enumeration")]:
            return tuple(dict.fromkeys(listed))
        restriction = next(declaration.iter(f"{XS}restriction"), None)
        base = "" if restriction is None else restriction.get("base", "").rpartition(":")[2]
        parent = self._declarations(root).get((f"{XS}simpleType", base))
        return () if parent is None else self._enumeration(root, parent)

    def _type(self, root: str, element: Element) -> Element:
        name, declared = element.get("type", "").rpartition(":")[2], self._declarations(root)
        return declared.get((f"{XS}complexType", name), declared.get((f"{XS}simpleType", name), element))

    def _children(self, root: str, element: Element) -> Iterator[Element]:
        def below(node: Element) -> Iterator[Element]:
            for child in node.iterchildren(f"{XS}*"):
                if child.tag == f"{XS}element":
                    yield child
                else:
                    yield from below(child)

        return below(self._type(root, element))

    def _descendants(self, root: str, element: Element) -> Iterator[Element]:
        for child in self._children(root, element):
            yield child
            yield from self._descendants(root, child)

    def _find_declarations(self, root: str) -> dict[tuple[str, str], Element]:
        found: dict[tuple[str, str], Element] = {}
        for path in self._with_included(self.roots[root]):
            for child in self._parsed(path).iterchildren(f"{XS}*"):
                found.setdefault((str(child.tag), child.get("name", "")), child)
        return found

    def _with_included(self, top: Path) -> list[Path]:
        paths = [top]
        for path in paths:
            for child in self._parsed(path).iterchildren(f"{XS}include", f"{XS}import", f"{XS}redefine"):
                included = self._files.get(child.get("schemaLocation", "").rpartition("/")[2].lower())
                if included and included not in paths:
                    paths.append(included)
        return paths

    def _read(self, path: Path, content: Callable[[Path], bytes] = Path.read_bytes) -> Element:
        parser = etree.XMLParser(no_network=True, resolve_entities=False)
        parser.resolvers.add(_ByName(self._files, content))
        try:
            return etree.fromstring(content(path), parser, base_url=_address(path))
        except etree.XMLSyntaxError as error:
            raise ConfigError(f"The schema {path} is not XML: {error}") from None
