title: MEDIA_IOC_DEVICE_INFO
page: mediactl/media-ioc-device-info
clauses:
  media.device-info: >-
    DEVICE_INFO names the driver, the model and the place on a bus, gives versions in the kernel's
    form, and zeroes the reserved members.
untestable:
  - text: The serial number is unique.
    why: That takes every other device of the kind.
