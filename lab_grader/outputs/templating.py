"""The Jinja environment of both pages, in which every value stays text."""

import base64
import hashlib
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from lab_grader.outputs.rendering import markdown, render
from lab_helpers.checks.model import Mark, tidy
from lab_helpers.display.evidence import evidence_html, message_html
from lab_helpers.wording import plural, printable

if TYPE_CHECKING:
    from jinja2 import Environment

_FOLDER = Path(__file__).parent / "templates"


def load_templates() -> None:
    """Compile the pages ahead of their use, for a caller that has time to spare."""
    for name in environment().list_templates(["html"]):
        if not name.startswith("desk"):
            environment().get_template(name)


@cache
def environment() -> "Environment":
    import jinja2  # only once a page is wanted

    env = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER, encoding="utf-8"),
        autoescape=True,
        finalize=_without_controls,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        optimized=False,  # folding constants takes longer than it saves
    )
    env.filters.update(
        points=tidy,
        message=lambda text: Markup(message_html(text)),
        counted=plural,
        evidence=lambda each: Markup(evidence_html(each, styled=False)),
        markdown=markdown,
        rendered=render,
        criteria_table=lambda criteria: _criteria_table(tuple(criteria)),
    )
    env.globals = {"inline": _inline, "range": range}
    return env


@lru_cache(maxsize=1024)
def _criteria_table(criteria: tuple[Mark, ...]) -> Markup:
    """Cached because it is most of a feedback page, and a class has few different ones."""
    return Markup(environment().get_template("criteria.html").render(criteria=criteria))


def _without_controls(value: Any) -> Any:
    # Markup is clean already, and would lose its type here.
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


@cache
def _inline(*names: str) -> tuple[Markup, Markup]:
    """Our own styles or script, and the hash by which the page's policy allows nothing else."""
    text = "".join((_FOLDER / name).read_text(encoding="utf-8") for name in names)
    digest = base64.b64encode(hashlib.sha256(text.encode("utf-8")).digest()).decode("ascii")
    return Markup(text), Markup(f"'sha256-{digest}'")
