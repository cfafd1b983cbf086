"""How piola-mesh reports trouble."""

import sys
from collections.abc import Iterable


class InputError(Exception):
    """Bad input. The text is the whole message: the cause, then the way out."""


def notice(text: str) -> None:
    """Tells the user of something that was mended or left out."""
    print(f"Notice: {text}", file=sys.stdout, flush=True)


def position(point: Iterable[float]) -> str:
    return "(" + ", ".join(f"{coordinate + 0.0:.6g}" for coordinate in point) + ")"
