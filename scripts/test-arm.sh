#!/usr/bin/env bash
# On x86-64: builds for Linux on ARM, runs the kernels' tests and some cases under qemu, and checks the code for macOS on ARM.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

readonly linux=aarch64-unknown-linux-gnu apple=aarch64-apple-darwin
need_command aarch64-linux-gnu-g++ g++-aarch64-linux-gnu
need_command qemu-aarch64 qemu-user
need_build_tools
need_python
rustup target add "$linux" "$apple"

export QEMU_LD_PREFIX=/usr/aarch64-linux-gnu CARGO_TARGET_DIR=$target/arm
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=qemu-aarch64
# HDF5's build runs some small programs to learn about its target.
export CMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64

say "Building for Linux on ARM"
cargo build --release --locked --target "$linux" --no-default-features --features bundled --package vlasov-idc
cargo test --release --locked --target "$linux" --package vlasov-idc-kernels

say "Checking for macOS on ARM"
# Nothing is linked, so this machine's HDF5 lends its headers, and no C need be compiled.
PKG_CONFIG_ALLOW_CROSS=1 CC_aarch64_apple_darwin=true AR_aarch64_apple_darwin=true SDKROOT=/ RUSTFLAGS='-D warnings' \
    cargo check --locked --target "$apple" --no-default-features --package vlasov-idc

unset CARGO_TARGET_DIR
build
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
for line in "${SHORT_CASES[@]}"; do
    say "$line"
    for threads in 1 2; do
        VLASOV_IDC_POINTS_A_THREAD=16 run_short "$scratch/arm-$threads" "$line --threads $threads" \
            qemu-aarch64 "$target/arm/$linux/release/vlasov-idc"
    done
    run_short "$scratch/here" "$line" "$program"
    grep -q '"simd": "neon"' "$scratch/arm-1/summary.json"
    cmp "$scratch"/arm-{1,2}/history.csv
    for snapshot in "$scratch"/here/snapshots/*.h5; do
        "$program" diff "$snapshot" "$scratch/arm-1/snapshots/${snapshot##*/}" | awk '$1 == "max" { ok = $2 < 1e-10 } END { exit !ok }'
    done
done
say "On ARM, threads give the same bits, and results within 1e-10 of this machine's"
