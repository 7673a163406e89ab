"""Code that a worksheet must run but should not show. It is packed, not locked. Students keep it, so the form stays."""

import base64
import zlib


def sealed(source: str) -> str:
    return base64.b64encode(zlib.compress(source.encode(), 9)).decode()


def unsealed(text: str) -> str:
    try:
        return zlib.decompress(base64.b64decode(text, validate=True)).decode()
    except (ValueError, zlib.error):
        raise ValueError(
            "This step's text has been changed. Undo that, or copy the cell from a new worksheet."
        ) from None
