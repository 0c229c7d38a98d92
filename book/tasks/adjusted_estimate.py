"""The adjusted rank estimate."""

from rrelab_tasks.inputs import floats, with_covariates
from rrelab_tasks.task import Mistake, Task

import rrelab as rr

AGE = floats(0, 0, 0, 1, 1, 1)[:, None]


TASK = Task(
    title="The adjusted estimate",
    prompt="""
        Return the rank estimate, adjusted by least squares. `z` is `True` for the treated, and `x`
        has a row for each unit and a column for each covariate. In these trials the rank sum never
        rises, so you need no search.
    """,
    starter="""
        def adjusted_estimate(y, z, x):
            ...
    """,
    hints=[
        "Add a column of ones to `x`. Find the residuals of `y` on it, and also those of `z`.",
        "A treated unit and a control cross at the difference of their residuals of `y`, over the "
        "difference of their residuals of `z`.",
    ],
    solution="""
        def adjusted_estimate(y, z, x):
            X = np.column_stack([np.ones(len(y)), x])
            P = X @ np.linalg.pinv(X)
            ry, rz = y - P @ y, z - P @ z
            crossings = (ry[z, None] - ry[~z]) / (rz[z, None] - rz[~z])
            return np.median(crossings)
    """,
    mistakes=[
        Mistake(
            " / (rz[z, None] - rz[~z])",
            "",
            "You adjust y but not z. The fit absorbs part of the effect, so divide by the "
            "differences of z's residuals.",
        ),
        Mistake("[np.ones(len(y)), x]", "[x]", "Your regression has no intercept. Add the ones."),
        Mistake("[np.ones(len(y)), x]", "[np.ones(len(y))]", "That is the unadjusted estimate."),
        Mistake(
            "[np.ones(len(y)), x]",
            "[np.ones(len(y)), x[:, 0]]",
            "You use only the first covariate. Use every column of x.",
        ),
        Mistake("np.median", "np.mean", "That is the mean of the crossings. Take their median."),
        Mistake(
            "np.median(crossings)",
            "rz @ ry / (rz @ rz)",
            "That is the least-squares coefficient of z. Take the median of the crossings.",
        ),
    ],
    example=(floats(4, 6, 2, 28, 21, 23), floats(1, 1, 0, 1, 0, 0) == 1, AGE),
    cases=with_covariates,
    answer=lambda y, z, x: rr.rosenbaum_adjusted(rr.Trial(y, z, x)),
)
