metadata:
  name: v4l2probe
  format: Lava-Test Test Definition 1.0
  description: Checks V4L2 drivers against the specification. The board needs only Python 3.10.
  maintainer: [lab@example.org]
  os: [debian, ubuntu, openembedded]
  devices: [qemu, x86, bcm2711-rpi-4-b]
  scope: [functional]

params:
  # The file that `v4l2probe bundle` made: a URL, or a path on the board.
  BUNDLE: /opt/v4l2probe.pyz
  # Arguments of `v4l2probe run`, split at spaces.
  ARGUMENTS: --profile vivid --load-modules
  # This board's part of the checks, such as 2/4.
  SHARD: 1/1

run:
  steps:
    - cd examples/lava
    - ./run.sh "$BUNDLE" --shard "$SHARD" $ARGUMENTS
