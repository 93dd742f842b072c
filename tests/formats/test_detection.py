import pytest

from clusterpath_opt.formats import instance_files
from tests.input_files import refusal, saved
from tests.support import DATA, needs_data, reference_rows


def test_a_folder_gives_its_instances_broken_or_not_and_nothing_else(tmp_path):
    instances = {
        "P01": " NOMBRE : P01\n",
        "broken.json": '{"format": "clusterpath-instance", "vers',
        "edges.csv": "Title\nfrom;to;length\n",
        "empty.json": "",
        "garbage.gtsp": "???",
        "garbage.json": "not JSON",
        "other-headers.csv": "a,b,length\n1,2,3\n",
        "unmarked.json": '{"vertices": [{"id": 1}], "edges": []}',
    }
    others = {
        ".partial-1.json": "{",
        "README": "u,v,cost\n",
        "LICENSE.txt": "",
        "notes.txt": "A walk from here to there\nand back",
        "nodes.csv": "id,x,y\n1,2,3\n",
        "truth.csv": "file,status,cost\n",
        "route.csv": "step,from,to,edge,key,cost\n",
        "result.json": '{"format": "clusterpath-result"}',
        "walk.json": '{"vertices": ["A", "B"], "edges": [0]}',
        "settings.json": '{"seed": 1}',
        "route.gpx": '<?xml version="1.0"?><gpx/>',
        "picture.png": b"\x89PNG\r\n\x1a\n\x00\x00",
    }
    for name, content in (instances | others).items():
        saved(tmp_path, name, content)
    (tmp_path / "folder.json").mkdir()
    assert [path.name for path in instance_files(tmp_path)] == list(instances)


@needs_data
@pytest.mark.parametrize("folder", ["clustered", "gtsplib", "windy"])
def test_the_public_folders_give_the_files_of_their_reference_tables(folder):
    names = [path.name for path in instance_files(DATA / folder)]
    assert names == sorted(row["file"] for row in reference_rows(folder))


@pytest.mark.parametrize("content, message", [(b" \n", "is empty"), (b"\x1f\x8b\x08", "unpack it first")])
def test_what_is_no_instance_at_all_is_called_what_it_is(tmp_path, content, message):
    assert message in refusal(tmp_path, content)
