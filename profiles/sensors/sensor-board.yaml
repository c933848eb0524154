# What every sensor's profile extends. docs/sensors.md describes the board.
schema: 1
description: The nodes of the emulated sensor board

devices:
  - name: sensor
    match: {driver: sensor-board, role: subdev}
    virtual: true

  # The capture node is the board's own, so it gets only the checks that reach the sensor.
  - name: receiver
    match: {driver: sensor-board, role: video-capture}
    virtual: true
    clauses:
      - streamon.starts
      - streamon.failure-keeps-buffers
      - streamon.repeat
      - streamoff.empties-queues
      - streamoff.restartable
      - streamoff.repeat
      - power.*
      - sensor.*
    levers:
      fail-next-start: {control: Failing Transfer, value: -1} # all of them
      fail-nth-transfer: {control: Failing Transfer}
      fail-transfers: {control: Failing Bus}
    counters:
      clock: /sys/kernel/debug/clk/sensor-clock/clk_enable_count
      transfers: /sys/devices/platform/sensor-board/transfers
      unpowered-transfers: /sys/devices/platform/sensor-board/unpowered_transfers
      unpowered-in-probe: /sys/devices/platform/sensor-board/unpowered_in_probe
      late-runtime-pm: /sys/devices/platform/sensor-board/late_runtime_pm
      written: /sys/devices/platform/sensor-board/written
      checksum: /sys/devices/platform/sensor-board/checksum

  - name: graph
    match: {driver: sensor-board, role: media}
    virtual: true
