"""Helpers for the tests of the readers."""

import warnings
from functools import cache

import pytest
from typer.testing import CliRunner

import clusterpath_opt as cp
from clusterpath_opt.cli import app
from tests.support import DATA


def saved(folder, name, content):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read_text(folder, content, name="edges.csv", **options):
    return cp.read(saved(folder, name, content), **options)


def refusal(folder, content, name="edges.csv", **options):
    """The message with which the content is refused. It must start with the file's name."""
    with pytest.raises(cp.InputError) as caught:
        read_text(folder, content, name, **options)
    assert str(caught.value).startswith(f"{folder / name}: ")
    return str(caught.value)


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def optimum(instance):
    return cp.solve(instance, "dijkstra").cost


@cache
def street_graph(extract="West-Oakland.osm.bz2"):
    """OSMnx's graph of a public extract, made offline. Copy it before changing it."""
    ox = pytest.importorskip("osmnx")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return ox.graph_from_xml(DATA / "osm" / extract)
