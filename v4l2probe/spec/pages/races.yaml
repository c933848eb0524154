title: Calls from several threads
clauses:
  race.queue:
    text: >-
      Calls that two threads make on a queue take effect one after the other. No buffer is dequeued
      twice, one handle owns the queue at a time, and the stream can be stopped and started afterwards.
    convention: true
  race.close:
    text: Opening or closing a handle does no harm to the calls that another thread is making on other handles.
    convention: true
  race.removal:
    text: A device can be removed while calls are under way. They return, and later ones give ENODEV.
    convention: true
