"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

InstanceFile = Annotated[Path, typer.Argument(metavar="FILE", help="The instance.", show_default=False)]
TimeLimit = Annotated[float | None, typer.Option(metavar="S", help="Stop after this many seconds.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of the random choices.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
