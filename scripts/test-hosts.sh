#!/usr/bin/env bash
# Tests the program across four hosts and a distributed file system, all in namespaces of this machine.
# With --benchmark, it times transposes over slowed links instead.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

skip() {
    say "SKIPPED the tests on several hosts: $1"
    exit 0
}

unshare --pid --fork --mount-proc --mount --net --uts true 2>/dev/null || skip "this user may not make namespaces"
[[ -c /dev/fuse ]] || skip "there is no /dev/fuse for the distributed file system"
PATH=$PATH:/usr/sbin:/sbin
need_command ip iproute2
need_command glusterd glusterfs-server glusterfs-client
unshare --net ip link add hub type bridge 2>/dev/null || skip "this kernel cannot make a network bridge"
build
need_python
export VLASOV_IDC=$program
if [[ ${1:-} == --benchmark ]]; then
    timeout -k 5 900 scripts/on-test-hosts.sh python tests/hosts/time_overlap.py
else
    timeout -k 5 600 scripts/on-test-hosts.sh pytest -q -p no:cacheprovider tests/hosts
fi
