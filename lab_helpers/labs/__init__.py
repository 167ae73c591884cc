"""The course's content: a folder `labNN_name` for each lab, with its checks, figures and tasks."""

import pkgutil


def packages() -> dict[int, str]:
    """The name of each lab's package, by the lab's number."""
    names = sorted(each.name for each in pkgutil.iter_modules(__path__) if each.ispkg)
    return {int(name[3:5]): f"{__name__}.{name}" for name in names}
