title: Power management of camera sensors
url: https://docs.kernel.org/driver-api/media/camera-sensor.html#power-management
clauses:
  power.follows-stream: >-
    A sensor is powered while it streams. After a stop, its clock and its runtime PM count are back
    where they were before the start.
  power.registers: A sensor is powered whenever its registers are accessed.
  power.failed-start:
    text: >-
      After a start that fails on a bus error, the sensor's clock and runtime PM count are back
      where they were, and the next start works (a convention: the page does not speak of errors).
    divergence: >-
      Once a device's resume callback has failed, the PM core refuses to resume it again. So a
      sensor that is written to in that callback stays unusable after one bus error.
