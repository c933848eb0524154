title: VIDIOC_SUBSCRIBE_EVENT and VIDIOC_UNSUBSCRIBE_EVENT
page: v4l/vidioc-subscribe-event
clauses:
  event.initial: With SEND_INITIAL, subscribing to a control gives an event with its present state.
  event.feedback: A handle hears of its own change to a control only with ALLOW_FEEDBACK.
  event.unsubscribe: UNSUBSCRIBE_EVENT ends the one subscription named, or with EVENT_ALL every one.
  event.einval: Subscribing to EVENT_ALL, an undefined type or an unknown control gives EINVAL.
