title: Field order
page: v4l/field-order
clauses:
  picture.fields: >-
    A buffer of one field has every other line of the frame. With SEQ_TB and SEQ_BT, all lines of one
    field come before those of the other.
untestable:
  - text: The top field has the frame's first line, and the older field is the one that the order names.
    why: It takes a source whose lines or fields can be told apart.
