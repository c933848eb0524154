#!/bin/sh
# Usage: run.sh BUNDLE [ARGUMENT]...
# Runs `v4l2probe run` from a bundle, and gives LAVA a test case for each result.

bundle=$1
shift
rm -rf output
mkdir output || exit 1

case $bundle in
*://*)
	python3 -c 'import sys, urllib.request as u; u.urlretrieve(*sys.argv[1:])' \
		"$bundle" output/v4l2probe.pyz
	bundle=output/v4l2probe.pyz
	;;
esac

python3 "$bundle" run "$@" --out output/run
# A run that could not start must show as a failure, not as a job with no cases.
python3 "$bundle" report output/run --format lava >output/result.txt ||
	echo "v4l2probe.run.complete fail" >output/result.txt

while read -r name result; do
	lava-test-case "$name" --result "$result" </dev/null
done <output/result.txt
exit 0
