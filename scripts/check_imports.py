"""Fails if files of a crate import one another in a circle, or a folder imports one that imports it."""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]
ROOT = Path(__file__).resolve().parents[1]


def expanded(tree: str) -> Iterator[Module]:
    """The paths in a use declaration such as a::{b, c::{d, e}}."""
    group = re.search(r"([\w:]*)\{([^{}]*)\}", tree)
    if group is None:
        yield from (tuple(path.removesuffix("::self").split("::")) for path in tree.split(",") if path)
    else:
        paths = ",".join(group[1] + item for item in group[2].split(",") if item)
        yield from expanded(tree[: group.start()] + paths + tree[group.end() :])


def module_of(file: Path) -> Module:
    parts = file.with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "lib") else parts


class Crate:
    def __init__(self, source: Path) -> None:
        files = [file for file in source.rglob("*.rs") if file.stem not in ("tests", "main")]
        self.code = {
            module_of(file.relative_to(source)): file.read_text().split("#[cfg(test)]\nmod tests {")[0]
            for file in files
        }

    def uses(self, module: Module, keyword: str) -> Iterator[Module]:
        for tree in re.findall(rf"^{keyword} ([^;]*);", self.code[module], re.MULTILINE):
            for path in expanded(re.sub(r" as \w+|\s", "", tree)):
                start = () if path[0] == "crate" else module[: len(module) - path.count("super")]
                if path[0] in ("crate", "super") or (*module, path[0]) in self.code:
                    yield (*start, *(part for part in path if part not in ("crate", "super")))

    def home(self, path: Module) -> Module:
        """The module that defines an item, behind any re-exports."""
        length = max(length for length in range(len(path) + 1) if path[:length] in self.code)
        exports = self.uses(path[:length], r"pub(?:\(\w+\))? use")
        source = next((export for export in exports if export[-1:] == path[length : length + 1]), None)
        return path[:length] if source is None else self.home(source)


def check(crate: Crate) -> None:
    files = {
        module: {crate.home(path) for path in crate.uses(module, "use")} - {module, ()}
        for module in crate.code
    }
    folders: dict[Module, set[Module]] = {}
    for module, imports in files.items():
        folders.setdefault(module[:1], set()).update({other[:1] for other in imports} - {module[:1]})
    for graph in (files, folders):
        try:
            TopologicalSorter(graph).prepare()
        except CycleError as error:
            sys.exit("these import one another in a circle: " + " <- ".join(map("::".join, error.args[1])))


if __name__ == "__main__":
    check(Crate(ROOT / "src"))
    check(Crate(ROOT / "kernels/src"))
