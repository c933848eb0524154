"""These act only in a 32-bit program, so tests/guest/test_arm.py tries them."""

from tests.mutants.mutant import alters

BUFFERS, EVENTS = "time32.buffers_agree", "time32.events_agree"

alters(BUFFERS, "drops_the_fraction", "VIDIOC_DQBUF_TIME32", {"timestamp.tv_usec": 0}, bits=32)
alters(BUFFERS, "drops_the_length", "VIDIOC_QUERYBUF_TIME32", {"length": 0}, bits=32)
alters(EVENTS, "drops_the_seconds", "VIDIOC_DQEVENT_TIME32", {"timestamp.tv_sec": 0}, bits=32)
alters(EVENTS, "drops_the_id", "VIDIOC_DQEVENT_TIME32", {"id": 0}, bits=32)
