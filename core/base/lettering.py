"""Capitals five pixels wide, for captions in pictures."""

import numpy as np

from .arrays import Array, arange

# After each letter come its seven rows of bits, each as one digit of base 32.
_GLYPHS = """
    Aehhvhhh Buhhuhhu Cehggghe Duhhhhhu Evgguggv Fvgguggg Gehgnhhe Hhhhvhhh Ie44444e J72222ic Khikokih Lggggggv
    Mhrllhhh Nhpljhhh Oehhhhhe Puhhuggg Qehhhlid Ruhhukih Sfgge11u Tv444444 Uhhhhhhe Vhhhhha4 Whhhllrh Xhha4ahh
    Yhha4444 Zv1248gv 0ehjlphe 14c4444e 2eh1248v 3u11e11u 426aiv22 5vgu11he 668guhhe 7v124888 8ehhehhe 9ehhf12c
    -000e000 _000000v .00000cc +044v440 ?eh12404
"""
_ROWS = {word[0]: word[1:] for word in _GLYPHS.split()} | {" ": "0" * 7}
_ADVANCE = 6


def lettered(text: str, width: int) -> Array:
    """Which pixels of seven rows have ink, with the text in their middle. A long text loses its own middle."""
    room, shown = width // _ADVANCE, text.upper()
    if len(shown) > room:
        shown = f"{shown[: room // 2 - 2]}..{shown[room // 2 - room :]}"
    rows = np.array([[int(digit, 32) for digit in _ROWS.get(letter, _ROWS["?"])] for letter in shown or " "])
    ink = (rows.T[:, :, None] >> arange(_ADVANCE)[::-1] & 1).reshape(7, -1).astype(np.bool_)
    spare = width - ink.shape[1]
    return np.pad(ink, ((0, 0), (spare // 2, spare - spare // 2)))
