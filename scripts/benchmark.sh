#!/usr/bin/env bash
# Times the product, the baseline and the hardware's limits, and prints the figures behind docs/performance.md.
#
#   scripts/benchmark.sh [WORD]...     only the rows that contain all the words
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

build
need_module
install_packages libfftw3-dev || say "The baseline for flows needs FFTW"
cargo bench --locked --quiet --bench speed -- "$@"
