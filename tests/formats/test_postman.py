import pytest

import clusterpath_opt as cp
from tests.input_files import optimum, read_text, refusal
from tests.support import DATA, needs_data, reference_rows

MIXED = """NOMBRE : mixed
VERTICES : 3
RISTAS_REQ : 2
RISTAS_NOREQ : 2
LISTA_ARISTAS_REQ :
(  1,  2)   coste   4   6
(  1,  2)   coste   5   99999999
LISTA_ARISTAS_NOREQ :
(  2,  3)   coste   99999999   1
(  3,  1)   coste   2   2
"""
CARP = """ NOMBRE : carp
 VERTICES : 3
 ARISTAS_REQ : 1
 ARISTAS_NOREQ : 1
 CAPACIDAD : 5
 LISTA_ARISTAS_REQ :
 ( 1, 2)  coste 3 demanda 9
 LISTA_ARISTAS_NOREQ :
 ( 2, 3)  coste 10
 DEPOSITO :   3
"""


@pytest.mark.parametrize("tail", [b"", b"17\r\n\r\n\x1a", b"componentes (antes de a\xa4adir): 2\n"])
def test_links_keep_their_directions_whatever_trails_the_lists(tmp_path, tail):
    instance = read_text(tmp_path, MIXED.encode() + tail, "mixed")
    assert list(instance.edges) == [
        cp.Edge(1, 2, 4, 6, serves=("1-2",)),
        cp.Edge(1, 2, 5, oneway=True, serves=("1-2#2",)),
        cp.Edge(3, 2, 1, oneway=True),
        cp.Edge(3, 1, 2),
    ]
    assert instance.closed and instance.start is None


def test_a_carp_tour_leaves_the_depot_unless_closed_is_asked_for_alone(tmp_path):
    assert optimum(read_text(tmp_path, CARP, "carp.dat")) == 26
    with pytest.warns(UserWarning, match="add --start 3 to keep"):
        assert optimum(read_text(tmp_path, CARP, "carp.dat", closed=True)) == 6


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("RISTAS_REQ : 2", "RISTAS_REQ : 3", "line 3: ARISTAS_REQ is 3, but LISTA_ARISTAS_REQ has 2"),
        ("(  3,  1)", "(  4,  1)", "line 10: the vertex must be a whole number from 1 to 3"),
        ("4   6", "-4   6", "line 6: the cost -4.0 is negative"),
        ("5   99999999", "99999999 99999999", "line 7: both directions"),
        ("VERTICES : 3", "VERTICES : 3\nVERTICES_REQ : 1", "line 3: the keyword 'VERTICES_REQ'"),
        ("VERTICES : 3", "VERTICES : 9999999999", "line 2: VERTICES must be"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, message):
    assert message in refusal(tmp_path, MIXED.replace(old, new), "mixed")


@pytest.mark.parametrize("text", [MIXED, CARP], ids=["mixed", "carp"])
def test_no_cut_off_file_is_read(tmp_path, text):
    for length in range(len(text.rstrip())):
        assert refusal(tmp_path, text[:length], "cut.dat")


@needs_data
@pytest.mark.parametrize("folder", ["rural", "windy", "mixed"])
def test_every_public_file_opens_and_the_small_ones_have_the_published_optimum(folder):
    for row in reference_rows(folder):
        instance = cp.read(DATA / folder / row["file"])
        assert all(len(ways.edges) == 1 for ways in instance.services)
        if len(instance.clusters) < 9:
            assert optimum(instance) == int(row["value"]), row["file"]
