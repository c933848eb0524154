"""What can be told about frames from their length and, with `moving-rows`, from their content."""

from functools import lru_cache

from v4l2probe import (
    BufType, Levers, Reader, expect, fourcc, ioctls, skip_unless, syscalls, untested_unless,
)  # fmt: skip
from v4l2probe.constants import Field, FmtFlag
from v4l2probe.raw import is_video, picture


_MULTIPLEXED = {fourcc.encode(code) for code in ("MPEG", "dvsd")}


@lru_cache(maxsize=1)
def _flags(reader: Reader) -> int:
    """Those of the reader's format in ENUM_FMT."""
    with syscalls.aside():
        listed = reader.node.enumerate(ioctls.ENUM_FMT, type=reader.type)
    code = picture(reader.format).pixelformat if is_video(reader.type) else None
    return next((entry.flags for entry in listed if entry.pixelformat == code), 0)


def is_byte_stream(reader: Reader) -> bool:
    """Such data is not cut into frames, and its `sizeimage` is only a size to read in."""
    muxed = is_video(reader.type) and picture(reader.format).pixelformat in _MULTIPLEXED
    return muxed or bool(_flags(reader) & FmtFlag.CONTINUOUS_BYTESTREAM)


def require_frames(reader: Reader) -> None:
    skip_unless(not is_byte_stream(reader), "the data is a byte stream, and has no frames")


def stride(reader: Reader) -> int:
    """The bytes from one row to the next, or 0 if the data is compressed or is no picture."""
    if _flags(reader) & FmtFlag.COMPRESSED:
        return 0
    if reader.type == BufType.VIDEO_CAPTURE_MPLANE:
        return int(reader.format.fmt.pix_mp.plane_fmt[0].bytesperline)
    return int(reader.format.fmt.pix.bytesperline) if is_video(reader.type) else 0


def least_size(reader: Reader) -> int:
    """What the rows of a picture take. The format's size may be more: other planes, padding."""
    if reader.type == BufType.VBI_CAPTURE:
        return reader.size
    return stride(reader) and stride(reader) * picture(reader.format).height


def most_size(reader: Reader) -> int:
    """Where fields alternate, the format describes one field, and a frame is two."""
    fields = is_video(reader.type) and picture(reader.format).field == Field.ALTERNATE
    return reader.size * (2 if fields else 1)


def read_frame(reader: Reader) -> bytes:
    """A driver may hand out a frame in pieces, however much was asked for."""
    data = b""
    while True:
        piece = reader.read()
        expect(piece, "read() returned 0, which means the end of the stream")
        data += piece
        if len(data) >= least_size(reader):
            return data


def steady_length(reader: Reader) -> int:
    """What a whole-frame read() returns each time. Afterwards the reader is between frames."""
    require_frames(reader)
    first, second = len(reader.read()), len(reader.read())
    whole = first == reader.size or 0 < least_size(reader) <= first
    untested_unless(
        first == second and whole and first > 2,
        "frames vary in length or come in pieces, so where one begins cannot be told",
    )
    return first


def part_of(length: int) -> int:
    """A count that ends in the middle of a row."""
    return length // 3 | 1


def show_moving_rows(levers: Levers, reader: Reader) -> None:
    untested_unless(stride(reader), "needs an uncompressed picture")
    levers.pull("moving-rows")


def odd_row(reader: Reader, data: bytes) -> int:
    """The first row unlike row 0, or 0. Rows may end in padding, so only their start counts."""
    step, shape = stride(reader), picture(reader.format)
    first = data[: min(shape.width, step)]
    return next((row for row in range(shape.height) if not data.startswith(first, row * step)), 0)


def expect_whole(reader: Reader, data: bytes) -> None:
    row = odd_row(reader, data)
    expect(not row, f"row {row} is not of the same frame as row 0")


def distance(before: bytes, after: bytes) -> int:
    """How far a row has moved, or a plain one brightened, the short way round."""
    if len(set(before)) == 1:
        moved, period = after[0] - before[0], 256
    else:
        moved, period = (before + before).find(after), len(before)
        untested_unless(moved >= 0, "the lever `moving-rows` gives no picture that moves sideways")
    return (moved + period // 2) % period - period // 2
