"""What the outside solvers share: both get the GTSP form that `lkh` gets, and return a tour of it."""

from typing import Any

import clusterpath_opt as cp
from clusterpath_opt.heuristics.gtsp_form import GtspForm
from clusterpath_opt.walk import walk_of


def answer(instance: cp.Instance, form: GtspForm, tour: list[int], **details: Any) -> dict[str, Any]:
    """The tour as a result for `compare`, which checks it."""
    route = form.route(tour) if tour else None
    return {"walk": None if route is None else walk_of(instance, route).to_dict(), "details": details}
