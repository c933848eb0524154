#!/bin/sh
# Runs v4l2probe as a kselftest: KTAP on standard output, and kselftest's exit codes.
#
# Arguments go to `v4l2probe run`; with none, it loads and checks vivid.
#   V4L2PROBE      the command or bundle to run (default: v4l2probe, from PATH)
#   V4L2PROBE_OUT  a folder to keep the reports in (default: they are thrown away)

v4l2probe=${V4L2PROBE:-v4l2probe}
if ! command -v "$v4l2probe" >/dev/null; then
	printf 'KTAP version 1\n1..1\nok 1 v4l2probe # SKIP it is not installed\n'
	exit 4
fi
[ $# -gt 0 ] || set -- --profile vivid --load-modules

scratch=$(mktemp -d) || exit 1
trap 'rm -rf "$scratch"' EXIT
out=${V4L2PROBE_OUT:-$scratch/out}

# An old report must not stand in for a run that does not start.
touch "$scratch/started"
"$v4l2probe" run "$@" --out "$out" >"$scratch/log" 2>&1
status=$?

if [ -f "$out/results.ktap" ] && [ -z "$(find "$scratch/started" -newer "$out/results.ktap")" ]; then
	cat "$out/results.ktap"
else
	printf 'KTAP version 1\n1..1\n'
	sed 's/^/# | /' "$scratch/log"
	printf 'not ok 1 v4l2probe # ERROR it left no report\n'
	exit 1
fi

# To kselftest 2 is an expected failure and 4 a skip, so every failure to run must become 1.
[ "$status" -eq 0 ] || exit 1
