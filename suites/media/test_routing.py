"""The routing table of a sub-device that has streams."""

from dataclasses import replace
from errno import E2BIG, EINVAL, ENXIO

from v4l2probe import (
    Bench, Node, checks, expect, expect_errno, expect_member, ioctls, separately, skip_unless,
    untested_unless,
)  # fmt: skip
from v4l2probe.constants import SubdevCap, SubdevClientCap
from v4l2probe.raw import Route, exchange_routes

from ..ioctl_rules import expect_reserved_zeroed
from .pads import ACTIVE, SUBDEVS, TRY, pad_count, pads_of

_GET, _SET = ioctls.SUBDEV_G_ROUTING, ioctls.SUBDEV_S_ROUTING
_TOO_MANY = 1000
ROUTERS = SUBDEVS.implementing(_GET)
EITHER = ROUTERS.each(lambda d, _: {"try": TRY} | ({} if d.info.read_only else {"active": ACTIVE}))


def table(node: Node, which: int = ACTIVE) -> tuple[Route, ...]:
    answer, routes = exchange_routes(node, _GET, which=which)
    expect_errno(answer, 0)
    return routes


def active_routes(node: Node, which: int) -> list[Route]:
    node.call(ioctls.SUBDEV_S_CLIENT_CAP, capabilities=SubdevClientCap.STREAMS)
    routes = [route for route in table(node, which) if route.active]
    untested_unless(routes, "no route is active: give `routes` in a profile's `pipeline`")
    return routes


def change_table(bench: Bench, which: int) -> tuple[Route, ...]:
    """Offers other tables until one is taken, and returns what S_ROUTING said that it then was."""
    before, pads = table(bench.node, which), pads_of(bench.device)
    single = [[Route(a.index, b.index)] for a in pads for b in pads if a.is_sink and not b.is_sink]
    for routes in (before[:-1], *single):
        answer, returned = exchange_routes(bench.node, _SET, routes, which=which)
        # The core's helper gives ENXIO for a table that the hardware cannot have.
        expect_errno(answer, 0, EINVAL, ENXIO, E2BIG)
        if answer.ok and (returned != before or table(bench.node, which) != before):
            return returned
        now = table(bench.node, which)
        expect(now == before, f"a refused S_ROUTING changed the table to {now}")
    skip_unless(False, "the routing is fixed")
    return before


@checks("routing.table", each=EITHER)
def test_routes_join_sinks_to_sources(bench: Bench, node: Node, value: int) -> None:
    """Catches a route with its ends swapped, and a source stream that two routes lead to."""
    routes, pads = active_routes(node, value), pads_of(bench.device)
    sinks = {pad.index: pad.is_sink for pad in pads}

    for route in routes:
        ends = sinks.get(route.sink_pad), sinks.get(route.source_pad)
        # A sensor that only has source pads leaves the sink of its routes unset.
        expect(ends == (any(sinks.values()), False), f"{route} joins no sink pad to a source pad")
    targets = [(route.source_pad, route.source_stream) for route in routes]
    expect(len(set(targets)) == len(targets), f"two of {routes} end in the same stream")
    expect_member(
        node.attempt(ioctls.SUBDEV_QUERYCAP), "capabilities", "!=", 0, mask=SubdevCap.STREAMS
    )


@checks("routing.length", each=ROUTERS)
def test_short_array_is_no_error(node: Node) -> None:
    """Catches ENOSPC for a short array, and a count that is cut down to fit it."""
    whole = table(node)

    for room in sorted({0, max(len(whole) - 1, 0), len(whole) + 1}):
        answer, routes = exchange_routes(node, _GET, room=room)

        expect_member(answer, "num_routes", "==", len(whole))
        expect_member(answer, "len_routes", "==", room)
        expect(routes == whole[:room], f"an array of {room} holds {routes}, of {whole}")
    expect_reserved_zeroed(node, _GET, which=ACTIVE, len_routes=0, num_routes=0, routes=0)


@checks("routing.set", each=EITHER)
def test_returned_table_holds(bench: Bench, node: Node, value: int) -> None:
    """Catches an S_ROUTING that echoes the request, and a trial that changes the active table."""
    other = ACTIVE if value == TRY else TRY
    untouched = table(node, other)

    returned = change_table(bench, value)

    expect((now := table(node, value)) == returned, f"S_ROUTING returned {returned}, but set {now}")
    expect((now := table(node, other)) == untouched, f"the other table became {now}")


@checks("routing.streams", each=EITHER)
def test_routed_streams_have_formats(node: Node, value: int) -> None:
    """Catches a driver that sets a new table, and leaves its streams' formats as zeros."""
    expect_errno(exchange_routes(node, _SET, active_routes(node, value), which=value)[0], 0)

    for route in active_routes(node, value):
        ends = (route.sink_pad, route.sink_stream), (route.source_pad, route.source_stream)
        for pad, stream in ends:
            with separately():
                answer = node.attempt(ioctls.SUBDEV_G_FMT, which=value, pad=pad, stream=stream)
                expect_member(answer, "format.code", "!=", 0)


@checks("routing.errors", each=EITHER)
def test_wrong_pads_are_refused(bench: Bench, node: Node, value: int) -> None:
    """Catches a route that is taken although it starts at a source pad, or at no pad at all."""
    before, good = table(node, value), active_routes(node, value)[0]
    absent = pad_count(bench.device)

    for wrong in (
        replace(good, sink_pad=absent),
        replace(good, source_pad=absent),
        replace(good, sink_pad=good.source_pad),
    ):
        with separately():
            expect_errno(exchange_routes(node, _SET, [wrong], which=value)[0], EINVAL)
    many = [good] * _TOO_MANY
    expect_errno(exchange_routes(node, _SET, many, which=value, room=len(many))[0], E2BIG)
    expect((now := table(node, value)) == before, f"a refused S_ROUTING set {now}")
