"""Seeded instances, ground truth for many of them, and comparisons of methods."""

from .generators import generate

__all__ = ["generate"]
