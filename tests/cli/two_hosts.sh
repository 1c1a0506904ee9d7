#!/usr/bin/env bash
# Runs mpirun with these arguments on two hosts, which are network namespaces joined by a veth pair. Call it under
# `unshare --user --map-root-user --net`, so that it touches nothing of the real network.
set -euo pipefail

unshare --net --uts sleep 600 &
other=$!
trap 'kill $other' EXIT
while [[ $(readlink "/proc/$other/ns/net") == "$(readlink /proc/self/ns/net)" ]]; do sleep 0.01; done
on_other="nsenter --target $other --net --uts"

ip link add here type veth peer name there netns "$other"
ip address add 10.0.0.1/24 dev here
ip link set here up
ip link set lo up
$on_other sh -c 'hostname other-host; ip address add 10.0.0.2/24 dev there; ip link set there up; ip link set lo up'

# This stands in for ssh, and is given the host and then a command.
printf '#!/bin/sh\nshift\nexec %s sh -c "$*"\n' "$on_other" >agent
chmod +x agent
mpirun --allow-run-as-root --host 10.0.0.1,10.0.0.2 --bind-to none --mca plm_rsh_agent "$PWD/agent" \
  --mca btl self,tcp --mca pml ob1 --mca btl_tcp_if_include 10.0.0.0/24 --mca oob_tcp_if_include 10.0.0.0/24 "$@"
