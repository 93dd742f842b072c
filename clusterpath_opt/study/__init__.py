"""Seeded instances, ground truth for many of them, and comparisons of methods."""

from .comparison import compare
from .generators import generate
from .truth import certify_all

__all__ = ["certify_all", "compare", "generate"]
