"""Recognise another library's object without importing the library."""

import sys
from typing import Any


def is_instance(value: Any, library: str, kind: str) -> bool:
    """Whether it is a `library.kind`. A caller who has one has imported the library already."""
    return isinstance(value, getattr(sys.modules.get(library), kind, ()))
