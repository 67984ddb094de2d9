"""Take a stream out of a compound file, the container of xls. See Microsoft's [MS-CFB]."""

from collections.abc import Sequence
from struct import unpack, unpack_from

SIGNATURE = b"\xd0\xcf\x11\xe0"
_LAST_SECTOR = 0xFFFFFFFA
_SMALL_STREAM, _SMALL_SECTOR, _ENTRY = 4096, 64, 128


def read_stream(content: bytes, name: str) -> bytes | None:
    """The first stream of that name, if there is one. A damaged file raises an error."""
    (shift,) = unpack_from("<H", content, 30)
    if shift not in (9, 12):
        raise ValueError("its sectors have no known size")
    size = 1 << shift
    sectors = content[size:]
    table_count, directory_start, small_start, more = unpack_from("<II8xI4xI", content, 44)
    if table_count * size > len(content):
        raise ValueError("it is cut off")
    places = list(_numbers(content[76:512]))
    while len(places) < table_count:
        *listed, more = _numbers(sectors[more * size : (more + 1) * size])
        places += listed or [_LAST_SECTOR]
    table = _numbers(b"".join(sectors[n * size : (n + 1) * size] for n in places[:table_count]))
    directory = _chain(sectors, size, table, directory_start)
    for at in range(0, len(directory), _ENTRY):
        title = directory[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
        if title.lower() != name.lower():
            continue
        start, length = unpack_from("<II", directory, at + 116)
        if length < _SMALL_STREAM:
            small = _chain(sectors, size, table, unpack_from("<I", directory, 116)[0])
            small_table = _numbers(_chain(sectors, size, table, small_start))
            stream = _chain(small, _SMALL_SECTOR, small_table, start)
        else:
            stream = _chain(sectors, size, table, start)
        if len(stream) < length:
            raise ValueError("it is cut off")
        return stream[:length]
    return None


def _numbers(data: bytes) -> Sequence[int]:
    return unpack(f"<{len(data) // 4}I", data)


def _chain(sectors: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    parts: list[bytes] = []
    while sector <= _LAST_SECTOR:
        if sector >= len(table) or len(parts) * size > len(sectors):
            raise ValueError("its sectors are not in a chain")
        parts.append(sectors[sector * size : (sector + 1) * size])
        sector = table[sector]
    return b"".join(parts)
