# Copy this folder to tools/testing/selftests/v4l2probe in a kernel tree.
TEST_PROGS := v4l2probe.sh

include ../lib.mk
