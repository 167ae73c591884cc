"""Lab 0's task."""

import math

from lab_helpers.tasks.model import Task, Value

_BEST = (330 / (2 * math.pi)) ** (1 / 3)


def _least_metal(radius: float) -> str:
    if abs(radius - _BEST) <= 0.1:
        return ""
    if radius <= 0:
        return "A radius is positive."
    return f"A {'larger' if radius < _BEST else 'smaller'} radius needs less metal. Try the slider."


TASKS = [
    Task(
        "start_radius",
        "That can is as tall as it is wide, and needs the least metal.",
        [Value("radius", "the best radius in centimetres", _least_metal)],
    )
]
