#!/usr/bin/env bash
# Builds a wheel of the Python module that runs on any Linux with glibc 2.17 or later, and prints its path.
# Zig compiles and links the C parts against that old glibc.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

need_python
need_command make make
pip install --quiet --disable-pip-version-check ziglang auditwheel patchelf >&2
rm -rf "$target/wheels"
CARGO_TARGET_DIR=$target/manylinux maturin build --release --zig --compatibility manylinux2014 --out "$target/wheels" >&2
auditwheel show "$target"/wheels/*.whl | tr '\n' ' ' | grep -q 'consistent with the following platform tag: *"manylinux_2_17_' || {
    auditwheel show "$target"/wheels/*.whl >&2
    say "The wheel needs more than glibc 2.17"
    exit 1
}
echo "$target"/wheels/*.whl
