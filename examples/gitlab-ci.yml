# Builds an out-of-tree driver and checks it in a guest, on two kernels. The runner needs no
# privileges. Copy this to .gitlab-ci.yml, and set the three variables.
v4l2-conformance:
  image: debian:12
  variables:
    V4L2PROBE_SOURCE: git+https://git.example.org/v4l2probe.git  # or the path of a checkout
    DRIVER: driver  # the folder with the driver's Makefile
    PROFILE: ci/profile.yaml
    V4L2PROBE_CACHE: $CI_PROJECT_DIR/.cache/v4l2probe
  parallel:
    matrix:
      - KERNEL: ["6.1", "6.12"]
  cache:
    key: v4l2probe-$KERNEL
    paths: [.cache/v4l2probe]
    when: always
  before_script:
    - apt-get update
    - apt-get install -y --no-install-recommends
      ca-certificates git python3-venv qemu-system-x86 busybox-static kmod build-essential
      libelf1 xz-utils zstd
    - python3 -m venv /opt/v4l2probe
    - /opt/v4l2probe/bin/pip install "$V4L2PROBE_SOURCE"
  script:
    - /opt/v4l2probe/bin/v4l2probe vm --kernel "$KERNEL" --module "$DRIVER" --profile "$PROFILE"
      --out conformance
  artifacts:
    when: always
    paths: [conformance/]
    reports:
      junit: conformance/junit.xml
