#!/usr/bin/env python3
"""Prints the licences of all that the wheel bundles: python/vlasov_idc/THIRD_PARTY_LICENCES.txt."""

import json
import re
import subprocess
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FEATURES = ["--locked", "--no-default-features", "--features", "bundled,python"]
LICENCE = re.compile(r"(un)?licen[cs]e|copying", re.IGNORECASE)
# These crates carry a library or a font in a folder of their own.
VENDORS = {"dejavu": "**/*", "hdf5-metno-src": "ext/hdf5/*", "libz-sys": "src/zlib/*", "lzf-sys": "**/*"}


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, *FEATURES], cwd=ROOT, text=True)


def licence_files(name: str, folder: Path) -> list[Path]:
    found = {*folder.glob("*"), *folder.glob(VENDORS.get(name, "*"))}
    files = sorted(path for path in found if path.is_file() and LICENCE.match(path.name))
    # Where a crate offers a choice, the wheel takes MIT.
    offers_mit = any("MIT" in path.name.upper() for path in files)
    return [path for path in files if not (offers_mit and "APACHE" in path.name.upper())]


def main() -> None:
    tree = cargo(
        "tree", "--edges", "normal,no-proc-macro", "--prefix", "none", "--target", "x86_64-unknown-linux-gnu"
    )
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    users: dict[str, list[str]] = defaultdict(list)
    for package in json.loads(cargo("metadata", "--format-version", "1"))["packages"]:
        name = package["name"]
        if package["source"] and ((name, "v" + package["version"]) in linked):
            files = licence_files(name, Path(package["manifest_path"]).parent)
            texts = [path.read_text(errors="replace").strip() for path in files]
            for text in texts or [f"Licensed as {package['license']}."]:
                users[text].append(name)
    for text, names in users.items():
        print(f"==== {', '.join(sorted(set(names)))} ====\n\n{text}\n")


if __name__ == "__main__":
    main()
