"""The request API, on any queue that supports it."""

from errno import EACCES, EBADR, EBUSY, EINVAL, ENOENT, ENOTTY, EPERM
from select import POLLERR, POLLPRI

from v4l2probe import (
    EVERY_NODE, QUEUES, Answer, Bench, Buffer, Demand, Device, Divergent, Node, Queue, State,
    Variant, checks, expect, expect_errno, expect_events, expect_member, expect_states, ioctls,
    skip_unless, syscalls, under, untested_unless,
)  # fmt: skip
from v4l2probe.constants import BufCap, BufFlag
from v4l2probe.m2m import (
    Request, RequestQueue, in_request, load_idle, load_stateless, start_partner,
)  # fmt: skip
from v4l2probe.raw import STATE_FLAGS

from .contexts import warm_up
from .safe_control import has_safe_control, other_value, safe_control

STATE_AND_REQUEST_FLAGS = STATE_FLAGS | int(BufFlag.IN_REQUEST)


def takes_requests(_: Device, variant: Variant) -> bool:
    return bool(variant.queue and variant.queue.capabilities & BufCap.SUPPORTS_REQUESTS)


REQUESTS = QUEUES.where(takes_requests, "no requests")
# The kernel's core does the bookkeeping, alike for every kind of queue.
VIDEO = REQUESTS.video
WITHOUT = QUEUES.where(lambda d, v: not takes_requests(d, v), "it takes requests").where(
    lambda d, v: not d.info.is_m2m or (v.queue and v.queue.is_output), "no output queue"
)
WITH_SAFE_CONTROL = VIDEO.where(has_safe_control, "no control that can be changed")


def request_queue(bench: Bench, *, flowing: bool = False) -> RequestQueue:
    """With buffers, stopped. If `flowing`, it is known to give frames once it is started."""
    info, memory = bench.variant.queue, bench.variant.memory
    assert info and memory
    if flowing and bench.info.is_m2m:
        warm_up(bench)
    elif flowing:
        bench.warm_up()
    queue = RequestQueue(bench, bench.node, info.type, memory)
    if bench.info.role == "stateless-decoder":
        (load_stateless if flowing else load_idle)(bench, queue)
    else:
        queue.allocate(4 if flowing else 2)
    untested_unless(len(queue.buffers) > 1, "the driver granted only one buffer")
    if flowing and bench.info.is_m2m:
        start_partner(bench, queue)
    return queue


def bound(queue: RequestQueue, buffer: Buffer) -> Request:
    request = queue.new_request()
    queue.bind(buffer, request).required()
    return request


def submitted(queue: RequestQueue, buffer: Buffer) -> Request:
    request = bound(queue, buffer)
    request.submit().required()
    return request


def directly(queue: Queue, buffer: Buffer) -> Answer:
    return queue.node.attempt(ioctls.QBUF, queue.describe(buffer))


def expect_state_flags(queue: Queue, buffer: Buffer, flags: int) -> None:
    answer = queue.node.attempt(ioctls.QUERYBUF, queue.descriptor(buffer.index))
    expect_member(answer, "flags", "==", flags, mask=STATE_AND_REQUEST_FLAGS)


@checks("request.alloc", each=EVERY_NODE.in_role("media"))
def test_allocation_gives_a_descriptor(bench: Bench, node: Node) -> None:
    """Catches a device that gives one request twice."""
    answers = [node.attempt(ioctls.MEDIA_IOC_REQUEST_ALLOC) for _ in range(2)]
    numbers = {answer.argument.value for answer in answers if answer.ok}
    for number in numbers:
        bench.defer(syscalls.close, number)

    skip_unless(answers[0].errno != ENOTTY, "no requests")
    for answer in answers:
        expect_errno(answer, 0)
    expect(len(numbers) == 2, "two requests have the same descriptor")


@checks("request.needs-buffer", each=VIDEO)
def test_empty_request_is_refused(bench: Bench) -> None:
    """Catches a driver that takes an empty request, or one that spoils it by refusing."""
    queue = request_queue(bench)
    request = queue.new_request()

    expect_errno(request.submit(), ENOENT)

    queue.bind(queue.buffers[0], request).required()
    expect_errno(request.submit(), 0)


@checks("request.holds-back", "request.poll", each=VIDEO)
def test_buffer_waits_for_its_request(bench: Bench) -> None:
    """Catches a driver that queues a buffer as soon as it is put in a request."""
    queue = request_queue(bench)
    buffer = queue.buffers[0]

    request = bound(queue, buffer)

    with under("request.holds-back"):
        expect_state_flags(queue, buffer, BufFlag.IN_REQUEST)
    with under("request.poll"):
        expect_events(request.completion(), has=POLLERR, lacks=POLLPRI)
    request.submit().required()
    with under("request.holds-back"):
        expect_state_flags(queue, buffer, BufFlag.QUEUED)
    with under("request.poll"):
        expect_events(request.completion(), lacks=POLLERR | POLLPRI)


@checks("request.reinit", each=VIDEO)
def test_reinit_lets_go(bench: Bench) -> None:
    """Catches a buffer that stays tied to a request that has been emptied."""
    queue = request_queue(bench)
    request = bound(queue, queue.buffers[0])

    expect_errno(request.reinit(), 0)

    expect_state_flags(queue, queue.buffers[0], 0)
    expect_errno(request.submit(), ENOENT)


@checks("request.queued-is-fixed", each=VIDEO)
def test_queued_request_is_busy(bench: Bench) -> None:
    """Catches a request that can be changed under the driver."""
    queue = request_queue(bench)

    request = submitted(queue, queue.buffers[0])

    expect_errno(request.submit(), EBUSY)
    expect_errno(request.reinit(), EBUSY)
    expect_errno(queue.bind(queue.buffers[1], request), EBUSY)
    if has_safe_control(bench.device, bench.variant):
        control = safe_control(bench.info)
        batch = request.batch([control], [control.default])
        expect_errno(queue.node.attempt(ioctls.S_EXT_CTRLS, batch.argument), EBUSY)
        # One page names the first of these, and another the second.
        expect_errno(queue.node.attempt(ioctls.G_EXT_CTRLS, batch.argument), EBUSY, EACCES)


@checks("request.no-mixing", each=VIDEO)
def test_methods_do_not_mix(bench: Bench) -> None:
    """Catches a queue that takes buffers both ways, or remembers its way past STREAMOFF."""
    queue = request_queue(bench)
    first, second = queue.buffers[:2]
    answer = directly(queue, first)
    skip_unless(answer.errno != EBADR, "the queue takes buffers only in requests")
    answer.required()

    expect_errno(queue.bind(second, queue.new_request()), EBUSY)
    queue.stream_off()
    submitted(queue, first)
    expect_errno(directly(queue, second), EBUSY)
    queue.stream_off()
    expect_errno(directly(queue, second), 0)


@checks("request.bad-descriptor", each=VIDEO)
def test_descriptor_must_be_a_request(bare_queue: Queue) -> None:
    """Catches a driver that passes on the EBADF of its look-up."""
    bare_queue.allocate(1)

    for fd in -1, bare_queue.node.fd, 0x7FFFFFFF:
        descriptor = in_request(bare_queue.describe(bare_queue.buffers[0]), fd)
        expect_errno(bare_queue.node.attempt(ioctls.QBUF, descriptor), EINVAL)


def offer_request(queue: Queue) -> Answer:
    queue.allocate(1)
    return queue.node.attempt(ioctls.QBUF, in_request(queue.describe(queue.buffers[0]), -1))


@checks("request.unsupported", each=WITHOUT)
def test_other_queues_refuse_requests(bare_queue: Queue) -> None:
    """Catches a driver that ignores the flag, and uses the buffer at once."""
    # The descriptor is no request either, and the text does not say which fault comes first.
    expect_errno(offer_request(bare_queue), EBADR, EINVAL)


@checks("request.not-for-m2m-capture", each=QUEUES.m2m.capture)
def test_m2m_capture_refuses_requests(bare_queue: Queue) -> None:
    """Catches a driver that ignores the flag on its capture queue."""
    answer = offer_request(bare_queue)

    if answer.errno == EPERM:
        raise Divergent("QBUF gave EPERM", Demand.of_errno(answer, EBADR))
    expect_errno(answer, EBADR)


def await_completion(queue: Queue, request: Request) -> None:
    expect_events(request.completion(queue.patience), has=POLLPRI, lacks=POLLERR)


@checks("request.completes", "request.poll", "request.reinit", each=REQUESTS)
def test_request_completes_with_its_buffer(bench: Bench) -> None:
    """Catches a driver that finishes the buffer and forgets the request, or the other way round."""
    queue = request_queue(bench, flowing=True)
    first, *others = queue.buffers
    request = submitted(queue, first)
    queue.enqueue_all(others)

    queue.stream_on()

    await_completion(queue, request)
    with under("request.completes"):
        expect_states(queue, State.DONE, [first])
        expect_member(queue.attempt_dequeue(), "index", "==", first.index)
    with under("request.reinit"):
        expect_errno(request.reinit(), 0)
        queue.bind(first, request).required()
        expect_errno(request.submit(), 0)


@checks("request.outlives-descriptor", each=VIDEO)
def test_closed_request_is_carried_out(bench: Bench) -> None:
    """Catches a driver that cancels a queued request when its descriptor is closed."""
    queue = request_queue(bench, flowing=True)
    for buffer in queue.buffers:
        submitted(queue, buffer).close()
    expect_states(queue, State.QUEUED)

    queue.stream_on()

    queue.dequeue()


@checks("request.cancelled", each=REQUESTS)
def test_stop_completes_requests(bench: Bench) -> None:
    """Catches a driver that hands back its buffers at STREAMOFF, and leaves their requests open."""
    queue = request_queue(bench)
    for starts in False, True:
        requests = [submitted(queue, buffer) for buffer in queue.buffers]
        if starts:
            queue.node.attempt(ioctls.STREAMON, value=queue.type)

        queue.stream_off()

        for request in requests:
            await_completion(queue, request)


@checks("request.controls", each=WITH_SAFE_CONTROL)
def test_controls_apply_with_the_request(bench: Bench) -> None:
    """Catches a driver that applies a request's controls at once, or never."""
    queue, control = request_queue(bench, flowing=True), safe_control(bench.info)
    old = queue.node.get_control(control)
    new = other_value(control, old)
    first, *others = queue.buffers
    request = bound(queue, first)
    given, found = request.batch([control], [new]), request.batch([control])

    queue.node.call(ioctls.S_EXT_CTRLS, given.argument)

    expect_member(queue.node.attempt(ioctls.G_CTRL, id=control.id), "value", "==", int(old))
    request.submit().required()
    queue.enqueue_all(others)
    queue.stream_on()
    await_completion(queue, request)
    answer = queue.node.attempt(ioctls.G_EXT_CTRLS, found.argument)
    expect_member(answer, "controls[0].value", "==", new)
    expect_member(queue.node.attempt(ioctls.G_CTRL, id=control.id), "value", "==", new)
