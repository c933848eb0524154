title: open()
page: v4l/func-open
clauses:
  open.no-side-effects: open() changes no format, input, output, control or other setting.
  open.nonblock: >-
    With no finished buffer, DQBUF gives EAGAIN under O_NONBLOCK, and otherwise waits until there is
    one.
  open.other-flags: Flags other than the access mode and O_NONBLOCK have no effect.
  open.related-streams:
    text: >-
      Where a node of VBI or metadata can stream beside the video node of its device, the video goes
      on while that stream starts and stops. VBI also goes on when the video stops.
    convention: true
untestable:
  - text: At the first open() after the driver is loaded, all settings have their defaults.
    why: Finding and probing the node has opened it already, as udev usually has.
  - text: open() gives EACCES, ENOMEM, EMFILE or ENFILE when permission or resources are lacking.
    why: These come from the file system layer or from a shortage, and not from a driver's logic.
