"""When a run ends."""

from dataclasses import dataclass

TOLERANCES = ("residual", "certificate", "gap", "feasibility", "change", "kkt")
DEFAULT_SECONDS = 3600.0
DEFAULT_BUILD_SECONDS = 600.0


@dataclass(frozen=True)
class Stop:
    """The keys under `stop:`, which docs/configs.md explains. A key that is not given is None."""

    residual: float | None = None
    certificate: float | None = None
    gap: float | None = None
    feasibility: float | None = None
    change: float | None = None
    max_iterations: int | None = None
    max_seconds: float | None = None
    max_memory: float | None = None  # in units of 2²⁰ bytes
    max_build_seconds: float | None = None
    max_work: float | None = None  # in evaluations of F
    kkt: float | None = None

    @property
    def tolerance(self) -> float | None:
        """The tightest tolerance that the harness can verify."""
        return min(filter(None, (self.residual, self.certificate, self.gap, self.feasibility, self.kkt)), default=None)

    @property
    def residual_target(self) -> float:
        """The tolerance on the residual, or 0 if there is none. A certificate's tolerance holds for it too."""
        return min(filter(None, (self.residual, self.certificate)), default=0.0)

    @property
    def seconds(self) -> float:
        return self.max_seconds or DEFAULT_SECONDS

    @property
    def build_seconds(self) -> float:
        return self.max_build_seconds or DEFAULT_BUILD_SECONDS

    def given(self) -> dict[str, float]:
        return {key: value for key, value in vars(self).items() if value is not None}
