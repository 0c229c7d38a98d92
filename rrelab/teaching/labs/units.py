"""Checks for the labs that draw each unit, and whose units stay the same while they are moved."""

from collections.abc import Sized


def require_size(size: int, least: int, most: int, what: str, items: str = "units") -> None:
    """Refuse a trial, a population or a list that the lab cannot draw."""
    if not least <= size <= most:
        remedy = "a larger one" if size < least else "a random sample"
        raise ValueError(
            f"{what} has {size:,} {items}, and this lab takes {least} to {most:,}. Pass {remedy}."
        )


def require_one_each(n_units: int, name: str, values: Sized) -> None:
    """Refuse a new value of a trait that would add or remove a unit."""
    if len(values) != n_units:
        raise ValueError(
            f"{name} has {len(values):,} values, and the lab has {n_units} units. "
            "Give one for each, or make a new lab."
        )
