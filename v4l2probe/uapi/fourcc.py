"""Four-character codes, which name data formats."""

_BIG_ENDIAN = 1 << 31
_SUFFIX = "-BE"


def encode(text: str) -> int:
    """The code that `decode` spells as `text`. Raises ValueError if there is none."""
    if len(text) == 10 and text.startswith("0x"):
        return int(text, 16)
    name = text.removesuffix(_SUFFIX) if len(text) > 4 else text
    if not (1 <= len(name) <= 4 and name.isascii() and name.isprintable()):
        raise ValueError(f"{text!r} is not a code of one to four ASCII characters, such as YUYV")
    code = int.from_bytes(name.ljust(4).encode(), "little")
    return code if name == text else code | _BIG_ENDIAN


def decode(code: int) -> str:
    """`YUYV`, `Y16` or `Y16-BE`; hexadecimal for a code that is not text."""
    name = (code & 0x7FFFFFFF).to_bytes(4, "little").decode("latin-1").rstrip(" ")
    text = name + _SUFFIX if code & _BIG_ENDIAN else name
    # One letter and the suffix would read as a code of four letters.
    if name and name.isascii() and name.isprintable() and encode(text) == code:
        return text
    return f"0x{code:08x}"


def is_compressed_picture(code: int) -> bool:
    """Linux flags these COMPRESSED, but they are pictures with lines and planes."""
    name = decode(code)
    return name in ("MT21", "MT2T", "MT2R", "Q08C", "Q10C") or name.startswith(("PC1", "PC2"))
