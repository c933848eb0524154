"""Bugs in a sensor's power handling. They are real ones, which tests/sensor has on request."""

from pathlib import Path

from tests.mutants.mutant import mutant
from v4l2probe.uapi.ioctls import QUERY_EXT_CTRL, STREAMON

BUG = Path("/sys/module/testsensor/parameters/bug")


def driver_has(check, bug, variant=""):
    name = bug.replace("-", "_")

    @mutant(check, QUERY_EXT_CTRL, STREAMON, on="receiver", variant=variant, name=name)
    def tamper(call):
        if not call.memo.get("asked"):
            call.memo["asked"] = True
            BUG.write_text(bug)
            call.bench.defer(repair, call.bench)


def repair(bench):
    """The driver gives back what it has leaked when it is next started."""
    BUG.write_text("none")
    for queue in bench.queues[:1]:
        queue.stream_off()
        queue.start()
        queue.stream_off()


driver_has("power.registers_have_power", "control-without-power", "controls")
driver_has("power.registers_have_power", "format-without-power", "format")
driver_has("power.registers_have_power", "write-after-stop", "stream")
driver_has("power.stop_gives_power_back", "stop-keeps-reference")
driver_has("power.stop_gives_power_back", "start-keeps-clock")
driver_has("power.bus_error_in_start", "error-keeps-reference")
driver_has("power.bus_error_in_start", "control-error-keeps-reference")
driver_has("power.bus_error_in_start", "error-keeps-streaming")
