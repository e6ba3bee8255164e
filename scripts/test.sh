#!/usr/bin/env bash
# Installs what is missing, and runs all tests.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

need_build_tools
cargo test --release --locked
grep -qs avx512vl /proc/cpuinfo ||
    cargo test --release --locked --package vlasov-idc-kernels --features eight-lanes
need_module
VLASOV_IDC=$program pytest -q -p no:cacheprovider tests/python
