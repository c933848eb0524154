# Builds an out-of-tree driver and checks it in a guest, on two kernels. Copy this to
# .github/workflows/, and set the three variables.
name: V4L2 conformance
on: [push, pull_request]
permissions:
  contents: read
env:
  V4L2PROBE_SOURCE: git+https://git.example.org/v4l2probe.git  # or the path of a checkout
  DRIVER: driver  # the folder with the driver's Makefile
  PROFILE: ci/profile.yaml
jobs:
  conformance:
    runs-on: ubuntu-latest
    container: debian:12  # the kernels come from Debian's packages
    strategy:
      fail-fast: false
      matrix:
        kernel: ["6.1", "6.12"]
    env:
      KERNEL: ${{ matrix.kernel }}
      V4L2PROBE_CACHE: /var/cache/v4l2probe
    steps:
      - name: Install QEMU and a compiler
        run: |
          apt-get update
          apt-get install -y --no-install-recommends ca-certificates git python3-venv \
            qemu-system-x86 busybox-static kmod build-essential libelf1 xz-utils zstd
      - uses: actions/checkout@v4
      - uses: actions/cache@v4
        with:
          path: /var/cache/v4l2probe
          key: v4l2probe-${{ matrix.kernel }}
      - name: Install v4l2probe
        run: |
          python3 -m venv /opt/v4l2probe
          /opt/v4l2probe/bin/pip install "$V4L2PROBE_SOURCE"
      - name: Check the driver
        run: |
          /opt/v4l2probe/bin/v4l2probe vm --kernel "$KERNEL" --module "$DRIVER" \
            --profile "$PROFILE" --out conformance
      - name: Write the summary
        if: always()
        run: /opt/v4l2probe/bin/v4l2probe report conformance --format markdown >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: conformance-${{ matrix.kernel }}
          path: conformance/
