"""Checks for the labs that draw each unit, and whose units stay the same while they are moved."""

from collections.abc import Sized


def require_size(n_units: int, least: int, most: int, what: str) -> None:
    """Refuse a trial or population that the lab cannot draw."""
    if not least <= n_units <= most:
        remedy = "a larger one" if n_units < least else "a random sample of its units"
        raise ValueError(
            f"The {what} has {n_units:,} units, and this lab draws from {least} to {most}. "
            f"Pass {remedy}."
        )


def require_one_each(n_units: int, name: str, values: Sized) -> None:
    """Refuse a new value of a trait that would add or remove a unit."""
    if len(values) != n_units:
        raise ValueError(
            f"{name} has {len(values):,} values, and the lab has {n_units} units. "
            "Give one for each, or make a new lab."
        )
