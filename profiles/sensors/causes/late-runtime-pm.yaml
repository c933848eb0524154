schema: 1
known:
  - check: power.runtime_pm_precedes_registration
    seen: enabled after
    reason: The driver's probe() registers the sub-device before it calls pm_runtime_enable().
