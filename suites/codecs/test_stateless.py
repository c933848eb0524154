"""The stateless decoder."""

from errno import EBADR, EINVAL, ENOENT

from v4l2probe import Bench, checks, expect, expect_errno, expect_member, ioctls, untested_unless
from v4l2probe.constants import BufFlag
from v4l2probe.m2m import Context, RequestQueue, load_stateless

from .contexts import STATELESS, sides, start, warm_up


def bare_output(bench: Bench) -> RequestQueue:
    """With buffers, and with no stream: its requests get no controls."""
    output, _ = sides(bench)
    assert isinstance(output, RequestQueue)
    output.allocate(2)
    return output


@checks("stateless.needs-requests", each=STATELESS)
def test_buffer_needs_a_request(bench: Bench) -> None:
    """Catches a decoder that takes a frame with no parameters, and uses those of the last one."""
    output = bare_output(bench)

    expect_errno(output.node.attempt(ioctls.QBUF, output.describe(output.buffers[0])), EBADR)


@checks("stateless.needs-controls", each=STATELESS)
def test_request_needs_controls(bench: Bench) -> None:
    """Catches a decoder that calls a request with no controls invalid, and not incomplete."""
    output = bare_output(bench)
    request = output.new_request()
    output.bind(output.buffers[0], request).required()

    answer = request.submit()

    untested_unless(answer.errno, "the decoder requires no control in a request")
    expect_errno(answer, ENOENT)


@checks("stateless.one-buffer", each=STATELESS)
def test_request_takes_one_buffer(bench: Bench) -> None:
    """Catches a decoder that would apply one frame's parameters to two."""
    output = bare_output(bench)
    untested_unless(len(output.buffers) > 1, "the driver granted only one buffer")
    request = output.new_request()
    for buffer in output.buffers[:2]:
        output.bind(buffer, request).required()

    expect_errno(request.submit(), EINVAL)


@checks("stateless.decodes", each=STATELESS)
def test_frames_refer_by_timestamp(bench: Bench) -> None:
    """Catches a decoder that cannot find a reference frame, or gives frames out of order."""
    warm_up(bench)
    output, capture = sides(bench)
    assert isinstance(output, RequestQueue)
    load_stateless(bench, output, references=True)
    context = Context(bench, output, capture)
    # A reference must not be decoded into, so no capture buffer is queued twice.
    context.recycles = False
    start(context)

    context.send(min(3, len(capture.buffers)))
    context.until(lambda: not context.missing, "not every frame came with its timestamp")

    for product in context.products:
        expect_member(product.frame.answer, "flags", "==", 0, mask=BufFlag.ERROR)
    order = [product.stamp for product in context.products]
    expect(order == context.sent, "the frames did not come in the order in which they went in")
