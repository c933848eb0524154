title: Camera sensors
page: drivers/camera-sensor
clauses:
  sensor.timing-controls: A raw sensor has HBLANK, VBLANK and a read-only, 64-bit PIXEL_RATE.
  sensor.timing: >-
    In every mode the pixel rate is above 0 and no blanking is negative, so that they give a frame
    interval. A link frequency is one of its menu's, and above 0.
  sensor.link-frequency: >-
    In every mode, the link frequency is one of those that the firmware gives (the driver API's page
    on sensors, under "Handling clocks").
  sensor.interval-agrees: >-
    Where a sensor has blanking controls and G_FRAME_INTERVAL, both give the same interval in every
    mode.
  sensor.frame-rate: >-
    Frames come at the interval that the size, the blankings and the pixel rate give, and follow a
    change of VBLANK.
  sensor.limits: >-
    In every mode, the blankings, exposure and gains have a value and a default within their
    limits, and take both ends of their range.
  sensor.mode-decides-limits:
    text: >-
      The pixel rate, link frequency and limits of blanking and exposure follow from the format, and
      not from the modes that were set before it, nor from whether a crop brought it about.
    convention: true
  sensor.mounting: >-
    A sensor reports its orientation, and its rotation unless that is 0, in read-only controls whose
    values are the firmware's.
  sensor.flips-default: HFLIP and VFLIP have the default 0, however the sensor is mounted.
  sensor.flip-format: >-
    In every mode, a flip leaves a format that the sensor lists and that S_FMT returns unchanged. The
    lists of sizes and the trial format follow it. A flip that changes the bus code has the flag
    MODIFY_LAYOUT.
  sensor.bayer-order:
    text: >-
      A flip keeps the Bayer order or mirrors it in its own direction, and keeps the size and depth.
    convention: true
  sensor.rectangles: >-
    In every mode and with every flip, the crop rectangle and its default lie within the bounds, and
    those within the pixel array.
  sensor.crop-covers-format:
    text: A raw sensor's picture is no larger than its crop rectangle.
    convention: true
  sensor.raw-colorspace:
    text: A sensor that names a colorspace for a raw format names RAW.
    convention: true
  sensor.start-keeps-controls:
    text: Starting and stopping a stream changes no control that an application has set on the sensor.
    convention: true
  sensor.controls-while-streaming:
    text: >-
      While it streams, a sensor takes each writable control that is not grabbed, and frames go on
      coming.
    convention: true
  sensor.stop-frees-controls:
    text: The controls that a sensor grabs for a stream can be set again after it.
    convention: true
  sensor.modes-stream:
    text: Each listed code and size, and each flip, gives frames, and a stream leaves the format alone.
    convention: true
  sensor.settings-reach-registers:
    text: >-
      A new size, gain or flip is written to the sensor by the next start, even if it was not
      powered down in between. A control that is written in a running stream is written both ways.
    convention: true
  sensor.failed-control:
    text: >-
      S_CTRL fails if the sensor cannot be written to. Neither that nor a failed read keeps the
      sensor powered after the stream.
    convention: true
untestable:
  - text: The flips start with the values that the register sequences program.
    why: It takes a known scene to tell whether a picture is mirrored.
  - text: The orientation and rotation are those of the sensor's mounting.
    why: Only firmware knows how the sensor is mounted.
