#!/usr/bin/env bash
# Runs the formatters' checks, the linters and the type checker.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

need_build_tools
need_command shellcheck shellcheck
need_python
(cargo fmt --version && cargo clippy --version) >/dev/null || rustup component add rustfmt clippy

cargo fmt --all --check
# With --release they share the macros and the build scripts with the tests. Both use the system's HDF5, which spares
# a build of the bundled one.
cargo clippy --release --locked --all-targets --features python -- -D warnings
cargo clippy --release --locked --no-default-features --features python -- -D warnings
RUSTDOCFLAGS='-D warnings' cargo doc --release --locked --no-deps --lib --document-private-items --features python
python scripts/check_imports.py
shellcheck -x .ci/run scripts/*.sh slurm/*
ruff check --quiet
ruff format --check --quiet
mypy --strict --ignore-missing-imports python/vlasov_idc scripts/*.py
