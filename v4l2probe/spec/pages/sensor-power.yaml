title: Power management of camera sensors
url: https://docs.kernel.org/driver-api/media/camera-sensor.html#power-management
clauses:
  power.follows-stream: >-
    A sensor is powered while it streams. After a stop, its clock and its runtime PM count are back
    where they were before the start.
  power.idle: A sensor's driver uses runtime PM, and a sensor that nothing uses is powered down.
  power.ready-when-registered: >-
    Runtime PM is enabled before the sub-device is registered (the driver API's page on sub-devices,
    under "Registering asynchronous sub-devices").
  power.removal:
    text: >-
      A driver that is unbound leaves the clock off, whether or not the sensor had power, and
      streams once it is bound again.
    convention: true
  power.failed-stop:
    text: >-
      After a stop that meets a bus error, the sensor's clock and runtime PM count are back where
      they were before the start, and the next start works.
    convention: true
  power.registers: A sensor is powered whenever its registers are accessed.
  power.failed-start:
    text: >-
      After a start that fails on a bus error, the sensor's clock and runtime PM count are back
      where they were, no control stays grabbed, and the next start works. A start that succeeds
      despite the error gives frames (a convention: the page does not speak of errors).
    divergence: >-
      Once a device's resume callback has failed, the PM core refuses to resume it again. So a
      sensor that is written to in that callback stays unusable after one bus error.
