"""What an estimator can do besides give an estimate, declared once, above its definition."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal, TypeVar

import numpy as np

from rrelab._engine.absorbed import LinearFit
from rrelab._engine.rank_quantile import RankScreen
from rrelab._types import Floats
from rrelab.trial import Trial

Estimator = Callable[[Trial], float]
Function = TypeVar("Function", bound=Estimator)


@dataclass(frozen=True)
class Capabilities:
    """A decorator. The defaults are the plain route, which any function of a Trial can take.

    Each function below also receives the estimator's own keyword options.
    """

    interval: Literal["permutation", "rank", "sandwich", "large-sample"] = "permutation"
    """The one that ``compare`` recommends. "rank" inverts the test with the option ``adjust``."""
    needs_covariates: bool = False
    needs_density: bool = False
    """Whether its precision rests on a density, which a tied pilot cannot show."""
    batched: Callable[..., Floats] = lambda batch, **_: np.full(len(batch.z), np.nan)
    """From a ``Batch`` of shuffles to their estimates. NaN hands one back to the definition."""
    screen: Callable[..., RankScreen | None] = lambda statistic, units, **_: None
    """For a rank estimator, from the statistic and the ``Units`` to counts that spare estimates."""
    monotone: bool = False
    """Whether raising a treated outcome, or lowering a control's, never lowers the estimate."""
    scores: Callable[[Floats], Floats] | None = None
    """For one too dear to invert: from the pooled outcomes to scores, whose sum is tested."""
    fit: Callable[..., LinearFit] | None = None
    """For "sandwich": from a trial to its regression."""
    standard_error: Callable[..., float] | None = None
    """For "large-sample", and trials too large to permute: from a trial and its estimate."""
    most_permuted: int = 200_000
    """The largest trial that ``compare`` permutes, if it has another interval to turn to."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """Filled in by ``capabilities_of``."""

    @property
    def any_design(self) -> bool:
        """Whether ``compare`` has a row for it under strata or clusters."""
        return self.interval == "rank" or self.fit is not None

    def __call__(self, function: Function) -> Function:
        needed = {"sandwich": "fit", "large-sample": "standard_error"}.get(self.interval)
        if needed and getattr(self, needed) is None:
            raise TypeError(f"A {self.interval} interval needs {needed}=. Declare that too.")
        vars(function)["_declared"] = function, self
        return function


def capabilities_of(estimator: Estimator) -> Capabilities:
    """What was declared for this function, or for the one behind a ``functools.partial``."""
    function, options = estimator, {}
    if type(estimator) is partial and not estimator.args:
        function, options = estimator.func, estimator.keywords
    owner, declared = getattr(function, "__dict__", {}).get("_declared", (None, None))
    # functools.wraps copies a declaration to a function of which it need not be true.
    if owner is not function or not isinstance(declared, Capabilities):
        return Capabilities()
    return replace(declared, options=(owner.__kwdefaults__ or {}) | options)
