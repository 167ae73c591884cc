"""What the values of a unimodal function prove."""

from collections.abc import Collection


def trapped(
    points: Collection[float], values: Collection[float], a: float, b: float
) -> tuple[float, float]:
    """The part of [a, b] that holds the minimizer: between the neighbours of the lowest points."""
    least = min(values, default=0)
    lowest = [x for x, value in zip(points, values) if not value > least] or [a]
    return (
        max((x for x in points if x < min(lowest)), default=a),
        min((x for x in points if x > max(lowest)), default=b),
    )
