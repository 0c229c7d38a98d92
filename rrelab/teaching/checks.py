"""Hold a claim in the text to a computation."""

import html
import sys
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from rrelab._html import as_html
from rrelab._input.options import require_choice
from rrelab.teaching.output import publish

Relation = Literal["==", "<=", ">=", "<", ">"]

# Each relation in words, as SymPy names the sign of the gap, and as a test of the gap.
_RELATIONS: dict[str, tuple[str, str, Callable[[Any, Any], Any]]] = {
    "==": ("", "is_zero", lambda gap, tolerance: np.abs(gap) <= tolerance),
    "<=": ("at most ", "is_nonpositive", lambda gap, tolerance: gap <= tolerance),
    ">=": ("at least ", "is_nonnegative", lambda gap, tolerance: gap >= -tolerance),
    "<": ("below ", "is_negative", lambda gap, tolerance: gap < -tolerance),
    ">": ("above ", "is_positive", lambda gap, tolerance: gap > tolerance),
}
_STANDARD_ERRORS = 4
_WORTH_SAYING = 1e-4  # A smaller relative tolerance only allows for rounding.
_LISTED = 6  # Longer lists are summarized.


class CheckFailed(AssertionError):
    """A claim disagrees with the computation that should support it.

    See Also
    --------
    check : Raises it, with the claim and both values as the message.

    Notes
    -----
    One that is raised in a page stops the book's build; see :doc:`/book/reference/contributing`.

    Examples
    --------
    >>> from rrelab.teaching import CheckFailed, check
    >>> try:
    ...     check("The two agree", 2, 3)
    ... except CheckFailed as error:
    ...     print(error)
    The two agree: found 2, expected 3. The difference is -1.
    """


def check(
    claim: str,
    observed: Any,
    expected: Any,
    *,
    relation: Relation = "==",
    rtol: float = 1e-9,
    atol: float = 0.0,
    se: ArrayLike | None = None,
) -> None:
    """Show one line if a claim holds, and raise if it does not. The line opens on both values.

    The tolerance is ``atol + rtol * abs(expected) + 4 * se``. The relations ``==``, ``<=`` and
    ``>=`` may miss by that much. The strict ones must hold by more than that much, so that
    neither rounding nor simulation noise can pass for a difference.

    Parameters
    ----------
    claim
        The claim, in plain text.
    observed, expected
        Numbers, booleans, arrays or SymPy expressions. Shapes must agree, unless `expected` is
        a scalar. NaN and empty arrays never pass.
    relation
        How `observed` should stand to `expected`.
    rtol, atol
        Relative and absolute tolerance.
    se
        The Monte Carlo standard error of a simulated value.

    Raises
    ------
    CheckFailed
        If the claim does not hold.
    ValueError
        If the relation is unknown, or a tolerance is negative or not finite.

    See Also
    --------
    quote : Brings a computed number into the prose.

    Notes
    -----
    :doc:`/book/reference/contributing` says how to write a check that can fail. A script prints the
    line.

    Examples
    --------
    >>> import rrelab as rr
    >>> from rrelab.teaching import check
    >>> trial = rr.Trial([8, 15, 18, 2, 7, 9], [1, 1, 1, 0, 0, 0])
    >>> check("The estimate is the fifth of nine differences", rr.rosenbaum(trial), 8)
    ✓ The estimate is the fifth of nine differences: found 8, expected 8.
    """
    require_choice(_RELATIONS, relation=relation)
    words, sign, holds = _RELATIONS[relation]
    noise = _STANDARD_ERRORS * np.asarray(0.0 if se is None else se, dtype=float)
    if not all(np.all(np.isfinite(part) & (part >= 0)) for part in (rtol, atol, noise)):
        raise ValueError(f"Tolerances must be finite and not negative: {rtol=}, {atol=}, {se=}.")

    allowances = [f"{atol:g}"] if atol else []
    if rtol >= _WORTH_SAYING:
        allowances.append(f"{100 * rtol:g}%")
    if se is not None:
        size = f"{'up to ' if noise.size > 1 else ''}{noise.max():.2g}"
        allowances.append(f"{size} ({_STANDARD_ERRORS} Monte Carlo standard errors)")
    joint = " by more than " if relation in ("<", ">") else ", to within "
    tolerance = joint + " + ".join(allowances) if allowances else ""
    detail = f"found {_describe(observed)}, expected {words}{_describe(expected)}{tolerance}"

    if symbolic := any(getattr(side, "free_symbols", None) for side in (observed, expected)):
        fault = _symbolic_fault(observed - expected, sign)
    else:
        fault = _numeric_fault(observed, expected, holds, rtol, atol + noise)
    claim = claim.rstrip(".")
    if fault:
        raise CheckFailed(f"{claim}: {detail}. {fault}")
    if not tolerance:
        tolerance = ", exactly" if symbolic or not rtol else f"{joint}a relative {rtol:g}"
    markup = (
        f'<details class="rrelab-check"><summary>✓ {as_html(claim)}</summary>'
        f"<p>Found {_typeset(observed)}, expected {words}{_typeset(expected)}"
        f"{as_html(tolerance)}.</p></details>"
    )
    publish({"text/html": markup, "text/plain": f"✓ {claim}: {detail}."})


def _symbolic_fault(difference: Any, sign: str) -> str | None:
    import sympy  # Slow to load, and most pages never need it.

    gap = sympy.simplify(difference)
    if all(getattr(entry, sign) for entry in (gap if gap.is_Matrix else [gap])):
        return None
    return f"The difference simplifies to {gap}."


def _numeric_fault(
    observed: Any, expected: Any, test: Callable[[Any, Any], Any], rtol: float, atol: ArrayLike
) -> str | None:
    found, wanted = np.asarray(observed, dtype=float), np.asarray(expected, dtype=float)
    if wanted.ndim and found.shape != wanted.shape:
        return f"The shapes differ: {found.shape} and {wanted.shape}."
    if found.size == 0:
        return "There is nothing to compare."
    tolerance = np.add(atol, rtol * np.abs(np.where(np.isfinite(wanted), wanted, 0.0)))
    with np.errstate(invalid="ignore"):
        gap = np.where(found == wanted, 0.0, found - wanted)
    if (holds := test(gap, tolerance)).all():
        return None
    first = int(np.argmin(holds))
    where = f" at position {first}" if holds.ndim else ""
    return f"The difference{where} is {np.broadcast_to(gap, holds.shape).flat[first]:.3g}."


def _is_sympy(value: Any) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic | sympy.MatrixBase)


def _typeset(value: Any) -> str:
    if _is_sympy(value):
        tex = html.escape(sys.modules["sympy"].latex(value))
        return rf'<span class="math">\({tex}\)</span>'
    if isinstance(value, list | tuple) and len(value) <= _LISTED and any(map(_is_sympy, value)):
        return f"[{', '.join(map(_typeset, value))}]"
    return as_html(_describe(value))


def _describe(value: Any) -> str:
    if _is_sympy(value):
        return str(value)
    array = np.asarray(value)
    if array.ndim == 0:
        whole = array.dtype.kind in "biu"
        return str(array.item()) if whole else f"{array.astype(float).item() + 0.0:.6g}"
    if array.size <= _LISTED:
        return f"[{', '.join(_describe(entry) for entry in array.flat)}]"
    if array.dtype.kind == "b":
        return f"{array.sum()} of {array.size} true"
    return f"{array.size} values from {_describe(array.min())} to {_describe(array.max())}"
