#!/usr/bin/env bash
# Runs a command on host1 of four hosts that live in namespaces of this machine, and end with it.
# Each has a name, a network, a /dev/shm and a GlusterFS client of its own. They reach only each other.
# The command finds the distributed folder in $VOLUME, and `at HOST COMMAND...` on its path.
# Usage, as root: scripts/on-test-hosts.sh COMMAND...
set -euo pipefail
export PATH=$PATH:/usr/sbin:/sbin

# Only the first process of fresh namespaces may go on to change mounts and networks.
if [[ $$ != 1 || -z ${TEST_HOSTS:-} ]]; then
    TEST_HOSTS=$(mktemp -d)
    export TEST_HOSTS
    trap 'rm -rf "$TEST_HOSTS"' EXIT
    unshare --pid --fork --kill-child --mount-proc --mount --net --uts "$0" "$@"
    exit
fi

readonly network=10.231.0 hosts=(1 2 3 4)
export VOLUME=$TEST_HOSTS/volume PATH=$TEST_HOSTS/commands:$PATH
mkdir "$VOLUME" "$TEST_HOSTS/commands" "$TEST_HOSTS/bricks"
# It joins its words as ssh does, so mpirun can take it for its remote shell.
# shellcheck disable=SC2016
printf '%s\n' '#!/bin/bash' \
    'exec nsenter -t "$(<"$TEST_HOSTS/$1")" --ipc --mount --net --uts --wd="$PWD" sh -c "${*:2}"' \
    >"$TEST_HOSTS/commands/at"
chmod +x "$TEST_HOSTS/commands/at"

start_server() {
    local folder host
    for folder in /run /var/lib/glusterd /var/log/glusterfs; do mount -t tmpfs private "$folder"; done
    printf '%s\n' '127.0.0.1 localhost' "$network.254 server" >"$TEST_HOSTS/names"
    for host in "${hosts[@]}"; do echo "$network.$host host$host"; done >>"$TEST_HOSTS/names"
    mount --bind "$TEST_HOSTS/names" /etc/hosts
    hostname server
    ip -batch - <<END
link set lo up
link add hub up type bridge
address add $network.254/24 dev hub
END
    glusterd
    gluster --mode=script volume create results "server:$TEST_HOSTS/bricks/"{a,b} force >/dev/null
    gluster --mode=script volume start results >/dev/null
}

start_host() {
    local name=host$1
    # The host is there once its only process has written its id.
    # shellcheck disable=SC2016
    unshare --ipc --mount --net --uts sh -c 'echo $$ >"$1"; exec sleep 1d' - "$TEST_HOSTS/$name" &
    while [[ ! -s $TEST_HOSTS/$name ]]; do sleep 0.02; done
    ip link add "to-$name" up master hub type veth peer name eth0 netns "$(<"$TEST_HOSTS/$name")"
    at "$name" "set -e; hostname $name; mount -t tmpfs private /dev/shm
        ip address add $network.$1/24 dev eth0; ip link set eth0 up; ip link set lo up
        glusterfs --volfile-server=server --volfile-id=results $VOLUME"
}

start_server
for host in "${hosts[@]}"; do start_host "$host"; done
at host1 "${@@Q}"
