title: User controls
page: v4l/control
clauses:
  control.global: A control's value belongs to the device, and outlasts closing and opening it.
untestable:
  - text: Each predefined control has the effect that its name says.
    why: It takes a known scene or signal, and a judgement of the picture or sound.
