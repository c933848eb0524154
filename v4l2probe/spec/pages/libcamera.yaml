title: libcamera's sensor driver requirements
url: https://libcamera.org/sensor_driver_requirements.html
clauses:
  libcamera.mandatory-controls:
    text: A sensor with a raw format has ANALOGUE_GAIN, EXPOSURE, HBLANK, VBLANK and PIXEL_RATE.
    convention: true
  libcamera.mandatory-exposure-unit:
    text: The EXPOSURE of a sensor with a raw format is a number of lines.
    convention: true
  libcamera.exposure-fits:
    text: >-
      In every mode and at every vertical blanking, the longest exposure is no longer than the frame,
      and grows with it.
    convention: true
  libcamera.crop-targets:
    text: A sensor with a raw format answers G_SELECTION for CROP, CROP_BOUNDS and CROP_DEFAULT.
    convention: true
  libcamera.flips:
    text: The flips that a sensor has can be written, in every combination.
    convention: true
