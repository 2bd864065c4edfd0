"""PNG and TIFF files written from their specifications, in forms that Pillow cannot write."""

import struct
import zlib

import numpy as np


def png(samples, row_filter=0, rows_promised=None):
    """Grey, grey and alpha, RGB or RGBA, with one filter for all rows."""
    samples = np.atleast_3d(samples)
    height, width, channels = samples.shape
    step = channels * samples.itemsize
    now = samples.astype(samples.dtype.newbyteorder(">")).view(np.uint8).reshape(height, -1).astype(np.int64)
    padded = np.pad(now, ((1, 0), (step, 0)))
    left, above, corner = near = np.array([padded[1:, :-step], padded[:-1, step:], padded[:-1, :-step]])
    paeth = np.choose(np.abs(left + above - corner - near).argmin(axis=0), near)
    body = np.insert(now - (0, left, above, (left + above) // 2, paeth)[row_filter], 0, row_filter, axis=1)
    header = (width, rows_promised or height, 8 * samples.itemsize, (0, 4, 2, 6)[channels - 1], 0, 0, 0)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", *header),
        b"IDAT" + zlib.compress(body.astype(np.uint8).tobytes()),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(each) - 4) + each + struct.pack(">I", zlib.crc32(each)) for each in chunks
    )


def _lzw(data):
    table, word, width, bits = {bytes([k]): k for k in range(256)}, b"", 9, f"{256:09b}"
    for byte in (data[k : k + 1] for k in range(len(data))):
        if word + byte not in table:
            bits, table[word + byte], word = bits + f"{table[word]:0{width}b}", len(table) + 2, b""
            width += len(table) + 2 == 1 << width
        word += byte
    bits += f"{table[word]:0{width}b}{257:0{width}b}"
    return int(bits + "0" * (-len(bits) % 8), 2).to_bytes(-(-len(bits) // 8))


def _predicted(block, order, predictor):
    if predictor == 3:
        planes = block.astype(block.dtype.newbyteorder(">")).view(np.uint8).reshape(len(block), -1, block.itemsize)
        planes = planes.transpose(0, 2, 1).reshape(len(block), -1, block.shape[2])
        return np.diff(planes, axis=1, prepend=np.uint8(0)).tobytes()
    if predictor == 2:
        block = block.view(f"u{block.itemsize}")
        block = np.diff(block, axis=1, prepend=block.dtype.type(0))
    return block.astype(block.dtype.newbyteorder(order)).tobytes()


def tiff(samples, order="<", compression=1, predictor=1, tile=None, strip_rows=16, more=None):
    """In square tiles, or else in strips. `more` holds other tags, as arrays or bytes."""
    samples = np.atleast_3d(samples)
    height, width, channels = samples.shape
    if tile:
        samples = np.pad(samples, ((0, -height % tile), (0, -width % tile), (0, 0)))
    long, wide = (tile, tile) if tile else (strip_rows, width)
    compress = {1: bytes, 5: _lzw, 8: zlib.compress}[compression]
    blocks = [
        compress(_predicted(samples[y : y + long, x : x + wide].copy(), order, predictor))
        for y in range(0, height, long)
        for x in range(0, width, wide)
    ]
    sizes = np.array([len(each) for each in blocks])
    starts = 8 + np.cumsum(sizes) - sizes
    tags = {256: width, 257: height, 258: [8 * samples.itemsize] * channels, 259: compression, 277: channels}
    tags |= {317: predictor, 339: ["uif".index(samples.dtype.kind) + 1] * channels}
    tags |= {322: tile, 323: tile, 324: starts, 325: sizes} if tile else {273: starts, 278: long, 279: sizes}
    tags = {tag: np.array(values, np.uint32, ndmin=1) for tag, values in tags.items()} | (more or {})
    body, entries = b"".join(blocks), []
    for tag, values in sorted(tags.items()):
        values = np.frombuffer(values, np.uint8) if isinstance(values, bytes) else values
        packed, kind = values.astype(values.dtype.newbyteorder(order)).tobytes(), {1: 2, 2: 3, 4: 4, 8: 12}
        place = packed if len(packed) <= 4 else struct.pack(f"{order}I", 8 + len(body))
        entries.append(struct.pack(f"{order}HHI4s", tag, kind[values.itemsize], len(values), place))
        body += packed
    header = (b"II" if order == "<" else b"MM") + struct.pack(f"{order}HI", 42, 8 + len(body))
    return header + body + struct.pack(f"{order}H", len(entries)) + b"".join(entries) + bytes(4)
