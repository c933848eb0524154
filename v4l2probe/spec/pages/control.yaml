title: User controls
page: v4l/control
clauses:
  control.global: A control's value belongs to the device, and outlasts closing and opening it.
  picture.flips: HFLIP and VFLIP mirror the picture on their own axes, and ROTATE at 180 on both.
  picture.levels: >-
    BRIGHTNESS moves the level of luma, CONTRAST its gain, SATURATION the gain of chroma, and HUE
    changes the colours.
  picture.alpha: Where the source has no alpha, that of each pixel is ALPHA_COMPONENT.
  picture.undone:
    text: Once a control or a rectangle has its earlier value again, the picture is as it was.
    convention: true
untestable:
  - text: Each other predefined control has the effect that its name says.
    why: It takes a known scene or signal, and a judgement of the picture or sound.
