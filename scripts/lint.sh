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
# Without --release, since nothing is run. Both use the system's HDF5, which spares a build of the bundled one.
cargo clippy --locked --all-targets --features python,vlasov-idc-kernels/eight-lanes -- -D warnings
cargo clippy --locked --no-default-features --features python -- -D warnings
RUSTDOCFLAGS='-D warnings' cargo doc --locked --no-deps --lib --document-private-items --features python
python scripts/check_imports.py
shellcheck -x .ci/run scripts/*.sh slurm/*
ruff check --quiet
ruff format --check --quiet
mypy --strict --ignore-missing-imports python/vlasov_idc scripts/*.py
