title: A device that goes away
page: gen-errors
clauses:
  unplug.enodev: Once a device has been removed, calls on a handle that is still open give ENODEV.
  unplug.memory-stays:
    text: Mapped buffers outlast their device, and its handles can still be closed.
    convention: true
  unplug.ends-waits:
    text: Removing a device ends every DQBUF and poll() that is waiting on it, with an error.
    convention: true
