"""What a run found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from platform import python_version
from typing import Any

from .instance import Instance
from .labels import file_label
from .walk import Served, Walk

RESULT_FORMAT = "clusterpath-result"
RESULT_VERSION = 1
STATUSES = ("optimal", "feasible", "infeasible", "unknown")


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked walk and what is known about the optimum. Whatever is not known is None.

    `status` is `optimal`, `feasible`, `infeasible` or `unknown`. `stop_reason` is `finished`, `time_limit`,
    `memory_limit` or `interrupted`. `reason` explains an `infeasible` or `unknown` status.
    `details` holds a method's own counts, which may change from release to release.
    """

    method: str
    status: str
    cost: int | float | None = None
    lower_bound: int | float | None = None
    seconds: float = 0.0
    walk: Walk | None = None
    served_by: tuple[Served, ...] = ()
    stop_reason: str = "finished"
    reason: str | None = None
    notes: tuple[str, ...] = ()
    seed: int | None = None
    fingerprint: str | None = None
    versions: Mapping[str, str] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    instance: Instance | None = field(default=None, repr=False, compare=False)

    @property
    def gap(self) -> float | None:
        """(cost - lower_bound) / cost."""
        if self.cost is None or self.lower_bound is None:
            return None
        return (self.cost - self.lower_bound) / self.cost if self.cost else 0.0

    def to_dict(self) -> dict[str, Any]:
        """The result file, ready for `json.dump`."""
        return {
            "format": RESULT_FORMAT,
            "version": RESULT_VERSION,
            "method": self.method,
            "status": self.status,
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "seconds": self.seconds,
            "walk": None if self.walk is None else self.walk.to_dict(),
            "served_by": [
                {"cluster": file_label(cluster), "by": by, "step": step}
                for cluster, by, step in self.served_by
            ],
            "stop_reason": self.stop_reason,
            "reason": self.reason,
            "notes": list(self.notes),
            "seed": self.seed,
            "fingerprint": self.fingerprint,
            "versions": dict(self.versions),
            "details": dict(self.details),
        }

    def summary(self) -> str:
        """One line for people."""
        parts = [f"{self.method}: {self.status}"]
        if self.cost is not None:
            parts.append(f"cost {self.cost}")
        if self.lower_bound is not None and self.status != "optimal":
            parts.append(f"lower bound {self.lower_bound}")
        parts.append(f"{self.seconds:.2f} s")
        return ", ".join(parts) + (f" ({self.reason})" if self.reason else "")

    def plot(self, **options: Any) -> Any:
        """Draw the walk on its graph, and return the Matplotlib figure."""
        from .plotting import plot_result

        return plot_result(self, **options)

    def _repr_html_(self) -> str:
        from .plotting.notebook import result_html

        return result_html(self)


@cache
def library_versions() -> dict[str, str]:
    """Versions of the libraries that can change a result, read without importing them."""
    versions = {"python": python_version()}
    for name in ("clusterpath_opt", "numpy", "scipy", "numba", "networkx", "pyomo", "highspy", "elkai"):
        try:
            versions[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return versions
