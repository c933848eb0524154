"""Bugs in a sensor's power and registers. They are real ones, which tests/sensor has on request."""

from pathlib import Path

from tests.mutants.mutant import mutant
from v4l2probe.uapi.ioctls import QUERY_EXT_CTRL, STREAMOFF, STREAMON, SUBDEV_G_FMT

FIRST_CALLS = ("open", QUERY_EXT_CTRL, STREAMON, SUBDEV_G_FMT)
BUG = Path("/sys/module/testsensor/parameters/bug")
DRIVER, CLIENT = Path("/sys/bus/i2c/drivers/acme-sensor"), "77-0010"


def driver_has(check, bug, variant="", *, breaks="", on="receiver", in_probe=False):
    """From the check's first call on."""
    name = bug.replace("-", "_")

    @mutant(check, *FIRST_CALLS, breaks=breaks, on=on, variant=variant, name=name)
    def tamper(call):
        if not call.memo.get("asked"):
            call.memo["asked"] = True
            BUG.write_text(bug)
            call.bench.defer(repair, call.bench, in_probe)
            for queue in call.bench.queues:
                queue.patience = 1  # Some of these bugs give no frames, several times over.
            if in_probe:
                probe_again()


def probe_again():
    for action in ("unbind", "bind"):
        (DRIVER / action).write_text(CLIENT)


def repair(bench, in_probe):
    """The driver gives back what it has leaked when it is next started."""
    BUG.write_text("none")
    if in_probe:
        probe_again()
    elif bench.variant.queue:
        queue = bench.queues[0] if bench.queues else bench.prime(bench.queue())
        queue.stream_off()
        queue.start()
        queue.stream_off()


driver_has("sensor.limits_follow_the_crop", "crop-keeps-blanking", on="sensor")
driver_has("sensor.stop_frees_grabbed_controls", "stop-keeps-grab")
driver_has("sensor.every_mode_streams", "start-leaves-standby")
driver_has("sensor.every_mode_streams", "small-mode-has-no-table")
driver_has("sensor.start_writes_the_settings", "start-skips-controls", "from-off")
driver_has("sensor.start_writes_the_settings", "mode-only-at-power-on", "kept-on")
driver_has("sensor.controls_are_written_both_ways", "pattern-stays-on")
driver_has("sensor.bus_error_in_control", "control-error-is-dropped")
driver_has("sensor.bus_error_in_control", "control-error-keeps-reference")
driver_has("power.idle_sensor_is_off", "open-keeps-reference")
driver_has("power.registers_have_power", "control-without-power", "controls")
driver_has("power.registers_have_power", "format-without-power", "format")
driver_has("power.registers_have_power", "write-after-stop", "stream")
driver_has("power.stop_gives_power_back", "stop-keeps-reference")
driver_has("power.stop_gives_power_back", "start-keeps-clock")
driver_has("power.bus_error_in_start", "error-keeps-reference", breaks="power.failed-start")
driver_has("power.bus_error_in_start", "control-error-keeps-reference", breaks="power.failed-start")
driver_has("power.bus_error_in_start", "error-keeps-streaming", breaks="power.failed-start")
driver_has("power.bus_error_in_start", "error-keeps-grab", breaks="power.failed-start")
driver_has("power.bus_error_in_start", "start-error-is-dropped", breaks="power.failed-start")
driver_has("power.bus_error_in_stop", "stop-error-keeps-reference")
driver_has("power.runtime_pm_precedes_registration", "late-runtime-pm", in_probe=True)
driver_has("power.removal_gives_power_back", "remove-keeps-clock", "powered")


@mutant(
    "power.bus_error_in_start", STREAMON, breaks="streamon.failure-keeps-buffers", on="receiver"
)
def error_cancels_the_queue(call):
    if call.real() < 0:
        call.ioctl(STREAMOFF, value=call.argument.value)
