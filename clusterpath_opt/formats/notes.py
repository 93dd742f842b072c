"""What a reader assumed or a writer left out: a warning in Python, a line on standard error in a shell."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class FileNote(UserWarning):
    """The work went on, but the user should know this."""


def note(message: str) -> None:
    """Tell the user."""
    warnings.warn(message, FileNote, stacklevel=2)


@contextmanager
def printing_notes(path: object) -> Iterator[None]:
    """Print the block's notes about this file, if it succeeds."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", FileNote)
        yield
    for message in dict.fromkeys(str(item.message) for item in caught if item.category is FileNote):
        print(f"note: {path}: {message}", file=sys.stderr)
