"""Arcs with integer costs, shortest paths and reductions."""
