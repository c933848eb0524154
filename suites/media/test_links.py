"""Enabling and disabling links."""

from dataclasses import replace
from errno import EBUSY, EINVAL

from v4l2probe import (
    EVERY_NODE, QUEUES, Bench, Device, Link, Node, Queue, checks, expect, expect_errno,
    expect_member, ioctls, untested_unless,
)  # fmt: skip
from v4l2probe.constants import LinkFlag
from v4l2probe.raw import link_request

_SETUP = ioctls.MEDIA_IOC_SETUP_LINK
_MOST_TRIED = 8


def _links(device: Device) -> tuple[Link, ...]:
    return device.info.graph.links if device.info.graph else ()


def _held_by_stream(device: Device, links: tuple[Link, ...]) -> list[Link]:
    """Those of the enabled links into this node's pipeline that could otherwise be changed."""
    graph = device.info.graph
    if graph is None or (entity := graph.entity(device.path)) is None:
        return []
    fixed = LinkFlag.IMMUTABLE | LinkFlag.DYNAMIC
    hops = replace(graph, links=links).hops(entity)
    return [hop.link for hop in hops if hop.certain and not hop.link.flags & fixed]


def _expect_links(media: Node, links: tuple[Link, ...]) -> None:
    wrong = set(media.read_graph().links) - set(links)
    expect(not wrong, f"these links are in the wrong state: {wrong}")


LINKED = EVERY_NODE.in_role("media").where(lambda device, _: _links(device), "no data links")
FIXED = LINKED.where(lambda d, _: any(x.immutable for x in _links(d)), "no immutable link")
MUTABLE = LINKED.where(lambda d, _: not all(x.immutable for x in _links(d)), "no mutable link")
ROUTED = QUEUES.capture.where(
    lambda device, _: _held_by_stream(device, _links(device)), "no mutable link leads to the node"
)


@checks("media.link-switches", each=MUTABLE)
def test_link_switches(node: Node) -> None:
    """Catches a change that is not recorded, or that changes another link as well."""
    links = node.read_graph().links
    fed = {link.sink for link in links if link.enabled}
    free = [x for x in links if not x.immutable and (x.enabled or x.sink not in fed)]
    switched = 0
    for link in free[:_MOST_TRIED]:
        request = link_request(link, not link.enabled)
        request.reserved[:] = [0xFFFFFFFF] * len(request.reserved)
        answer = node.attempt(_SETUP, request)
        # The hardware may rule a route out for reasons that the graph does not show.
        if answer.ok:
            expect_member(answer, "reserved[0]", "==", 0)
            expect_member(answer, "reserved[1]", "==", 0)
            changed = replace(link, flags=link.flags ^ LinkFlag.ENABLED.value)
            _expect_links(node, tuple(changed if each == link else each for each in links))
            node.call(_SETUP, link_request(link, link.enabled))
            switched += 1
        _expect_links(node, links)
    untested_unless(switched, "the driver let no link be changed: is it streaming?")


@checks("media.link-immutable", each=FIXED)
def test_immutable_link(node: Node) -> None:
    """Catches an immutable link that can be disabled, or cannot be confirmed as it is."""
    links = node.read_graph().links
    for link in [link for link in links if link.immutable][:_MOST_TRIED]:
        expect_errno(node.attempt(_SETUP, link_request(link, True)), 0)
        expect_errno(node.attempt(_SETUP, link_request(link, False)), EINVAL)
    _expect_links(node, links)


@checks("media.link-einval", each=LINKED)
def test_absent_link(node: Node) -> None:
    """Catches a link that is looked up by its entities alone, whatever the pads."""
    graph = node.read_graph()
    link = graph.links[0]
    no_entity = max(entity.id for entity in graph.entities) + 1
    for absent in (
        replace(link, source=replace(link.source, index=0xFFFF)),
        replace(link, sink=replace(link.sink, index=0xFFFF)),
        replace(link, sink=replace(link.sink, entity=no_entity)),
        replace(link, sink=link.source),
    ):
        expect_errno(node.attempt(_SETUP, link_request(absent, link.enabled)), EINVAL)


@checks("media.link-busy", each=ROUTED)
def test_link_is_held_while_streaming(bench: Bench, queue: Queue) -> None:
    """Catches a driver that streams without marking its pipeline as in use."""
    media = bench.open(path=bench.info.identity.media)
    links = media.read_graph().links
    held = _held_by_stream(bench.device, links)
    untested_unless(held, "the profile's pipeline has no mutable link")
    queue.start()
    queue.dequeue()

    for link in held:
        expect_errno(media.attempt(_SETUP, link_request(link, False)), EBUSY)
    _expect_links(media, links)
