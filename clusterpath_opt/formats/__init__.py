"""Files in and out. A format is a module and a row in a table."""

from pathlib import Path

from ..files import StrPath, naming_file, read_bytes, write_atomically
from ..instance import Instance
from ..result import Result
from .instance_json import instance_from_document, instance_to_document
from .json_text import json_text, parse_json
from .postman import is_postman, read_postman
from .result_json import result_from_document
from .text import decode
from .tsplib import is_tsplib, read_tsplib


def read(path: StrPath) -> Instance:
    """Read an instance."""
    with naming_file(path):
        content, name = read_bytes(path), Path(path).stem
        loose = decode(content, "latin-1")
        if is_postman(loose[:8000]):
            return read_postman(loose, name)
        if is_tsplib(loose[:8000]):
            return read_tsplib(loose, name)
        return instance_from_document(parse_json(decode(content)), name)


def read_result(path: StrPath) -> Result:
    """Read a result file as it is stated. `verify` checks it."""
    with naming_file(path):
        return result_from_document(parse_json(decode(read_bytes(path))))


def write(item: Instance | Result, path: StrPath) -> None:
    """Write an instance or a result, atomically."""
    if isinstance(item, Instance):
        write_atomically(path, json_text(instance_to_document(item)))
    else:
        from .route_output import write_result

        write_result(item, path)
