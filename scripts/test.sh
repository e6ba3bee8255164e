#!/usr/bin/env bash
# Installs what is missing, and runs all tests.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

cargo_test() { cargo test --release --locked "$@"; }
# For code that is compiled a second time, for a few seconds of tests.
opt_level() { echo "--config=profile.release.package.$1.opt-level=$2"; }
# What needs only one core runs in the background, and must not outlive a failure.
trap wait EXIT

need_build_tools
# Else cargo would rename a folder of its own over the one that Python has just made.
mkdir -p "$target"
need_python &
cargo_test --test '*' --no-run
wait $!
cargo_test --test '*'

MATURIN_PEP517_ARGS="$(opt_level vlasov-idc 1) $(opt_level hdf5-metno-src 0)" need_module
VLASOV_IDC=$program pytest -q -p no:cacheprovider tests/python &
cargo_test --doc
cargo_test --lib --package vlasov-idc "$(opt_level vlasov-idc 0)"
grep -qs avx512vl /proc/cpuinfo ||
    cargo_test --test kernels --features vlasov-idc-kernels/eight-lanes "$(opt_level vlasov-idc-kernels 1)"
wait $!
