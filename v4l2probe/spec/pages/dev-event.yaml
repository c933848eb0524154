title: Events
page: v4l/dev-event
clauses:
  event.pollpri: poll() gives POLLPRI, and select() an exception, exactly while an event is pending.
  event.wakes: A new event wakes a select() that waits for one, and a blocking DQEVENT.
  event.per-handle: Each file handle has subscriptions and events of its own.
  event.overflow: >-
    A flood of one event pushes out no other. It loses its own oldest, whose `changes` are merged
    into a later one.
  event.every-control:
    text: A node with controls lets an application subscribe to each of them.
    convention: true
