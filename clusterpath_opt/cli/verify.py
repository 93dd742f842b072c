"""`clusterpath verify`."""

from pathlib import Path
from typing import Annotated

import typer

from .display import print_json, printable
from .exits import Exit
from .options import AsJson, InstanceFile
from .reading import Reader, with_reader


@with_reader
def command(
    reader: Reader,
    file: InstanceFile,
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result, or any JSON with a walk.")],
    proof: Annotated[Path | None, typer.Option(metavar="FILE", help="Check this proof too.")] = None,
    as_json: AsJson = False,
) -> Exit:
    """Check anyone's walk and its stated cost, and a proof of its optimality."""
    from ..proof.verification import verify

    instance = reader(file)
    found = verify(instance, result, proof)
    lines = [f"wrong: {problem}" for problem in found.problems]
    if found.valid and found.cost is not None:
        lines.append(f"valid: the walk serves every cluster and costs {found.cost}")
    if found.lower_bound is not None:
        exactly = f" (exactly {found.exact_lower_bound})" if instance.cost_unit is None else ""
        lines.append(f"proof checked: no walk costs less than {found.lower_bound}{exactly}")
    if found.optimal:
        lines.append("optimal: the bound meets the walk's cost")
    elif found.gap is not None:
        lines.append(f"proven gap: {found.gap:.4%}")
    if as_json:
        print_json(found.to_dict())
    else:
        print("\n".join(map(printable, [*lines, *(f"note: {note}" for note in found.notes)])))
    return Exit.DONE if found.valid else Exit.CHECK_FAILED
