# Known failures that no run on Linux 7.3 has tried, and what its source shows, as model-labelled.
# Under each profile, words of the entry's reason, and `present` or `gone`.
hi556:
  hi556_remove() does not power off: present
ov5670:
  ov5670_remove() calls ov5670_runtime_suspend(): present
ov5693:
  The driver has no init_state: present
ov8856:
  ov8856_remove() calls ov8856_power_off(): present
