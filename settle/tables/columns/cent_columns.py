"""Check and read a column of short prices in cents, the commonest kind, in one pass.

A cell of up to eight characters is one 64-bit word, with its last character in the top byte, so
numpy works on all its digits at once. That takes under half the time of a pattern and a cast.
It saves a run only some 7%, but the large night misses its limit without such savings.
"""

import numpy as np
import polars as pl
from numpy.typing import NDArray

_SHORTEST, _LONGEST = len("0.00"), len("99999.99")


def _word(eight: bytes) -> np.uint64:
    return np.uint64(int.from_bytes(eight, "little"))


_ZERO = _word(b"00000.00")
_HEADROOM = _word(b"\x76\x76\x76\x76\x76\x7f\x76\x76")
"""Added to a byte, this reaches the top bit from 10 for a digit, and from 1 for the point."""
_TOP_BITS = _word(b"\x80" * 8)
_DECIMALS = _word(b"\0\0\0\0\0\0\xff\xff")
_MERGES = ((8, _word(b"\xff\0" * 4)), (16, _word(b"\xff\xff\0\0" * 2)), (32, _word(b"\xff" * 4)))


def short_cents(column: pl.Series) -> NDArray[np.int64] | None:
    """Each cell in cents, if all are like `1234.50`: no sign, no leading zero, under 100,000."""
    if column.is_empty() or column.has_nulls():
        return None
    lengths = column.str.len_bytes().to_numpy()
    if lengths.min() < _SHORTEST or lengths.max() > _LONGEST:
        return None
    text = bytes(_LONGEST) + column.str.join("").cast(pl.Binary).item()
    ending_at: NDArray[np.uint64] = np.ndarray((len(text) - 7,), "<u8", text, strides=(1,))
    spare_bits = ((_LONGEST - lengths) * 8).astype(np.uint64)
    digits = ending_at[lengths.cumsum(dtype=np.intp)] ^ _ZERO
    digits >>= spare_bits  # drops the end of the cell before
    if ((digits.astype(np.uint8) == 0) & (lengths > _SHORTEST)).any():
        return None
    digits <<= spare_bits
    if np.bitwise_or.reduce((digits + _HEADROOM) | digits) & _TOP_BITS:
        return None
    digits = (digits & _DECIMALS) | ((digits << 8) & ~_DECIMALS)  # closes up over the point
    for bits, kept in _MERGES:  # neighbours make numbers of two digits, then four, then eight
        digits *= (10 ** (bits // 8) << bits) + 1
        digits >>= bits
        digits &= kept
    cents: NDArray[np.int64] = digits.view(np.int64)
    return cents
