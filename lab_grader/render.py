"""Templates, and students' text as HTML that can run nothing, fetch nothing and style nothing."""

import base64
import hashlib
import re
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote, unquote

from markupsafe import Markup, escape

from lab_grader.blocks import PICTURE, Block
from lab_helpers.checks.model import Mark, tidy
from lab_helpers.display.evidence import evidence_html, message_html
from lab_helpers.wording import plural, printable

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

    from jinja2 import Environment
    from markdown_it import MarkdownIt
    from nh3 import Cleaner

_FOLDER = Path(__file__).parent / "templates"


LONGEST_FORMULA = 4_000
OVER_THE_LIMIT = "A picture is left out, as it is over the limit. Open their file."

_TAGS = """a b blockquote br caption code dd del details div dl dt em h1 h2 h3 h4 h5 h6 hr i
    img kbd li mark ol p pre s small span strong sub summary sup table tbody td tfoot th thead tr
    u ul"""
_MATH_TAGS = """math mfrac mi mn mo mover mphantom mroot mrow mspace msqrt mstyle
    msub msubsup msup mtable mtd mtext mtr munder munderover"""
_MATH_ATTRIBUTES = """accent columnalign display displaystyle fence form linethickness mathvariant
    lspace movablelimits rspace stretchy"""

# As in Jupyter, formulas are taken out before the Markdown is read, so that `*` and `_` in them
# are left alone. Each stops at the next opening of its kind, which keeps the search linear.
_CODE_OR_FORMULA = re.compile(
    r"""(?P<code> ^[ ]{0,3}```[^`\n]*\n.*?(?:```|\Z) | ``[^`\n]+`` | `[^`\n]+` | \\\$ )
    | \$\$ (?P<display> (?:[^$\\]|\\.|\$(?!\$))+ ) \$\$
    | \\\\\[ (?P<bracketed> (?:(?!\\\\\[).)+? ) \\\\\]
    | (?P<environment> \\begin\{(?P<name>[a-z]+\*?)\} (?:(?!\\begin\{(?P=name)\}).){1,4000}?
                       \\end\{(?P=name)\} )
    | \$ (?P<inline> (?:[^$\\\n]|\\.|\n(?!\n))+ ) \$
    | \\\\\( (?P<parenthesized> (?:(?!\\\\\().)+? ) \\\\\)""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_PLACE = "\u202a"  # marks where a formula stood; `printable` removes it from a student's text
_MACRO = re.compile(r"\\(?:def|let|\w*newcommand|\w*newenvironment|DeclareMathOperator)\b")
# Beside plain symbols, only these are converted. A formula with any other is shown as typed.
_COMMANDS = """begin end left right big Big bigl bigr Bigl Bigr frac dfrac tfrac binom sqrt text
    textrm texttt operatorname mathrm mathit mathbf mathbb mathcal mathsf displaystyle quad qquad
    limits dots ldots cdots min max inf sup lim exp ln log sin cos tan sinh cosh tanh arcsin arccos
    arctan det le ge ne to gets implies iff lvert rvert lVert rVert hat bar tilde vec dot overset"""
_ENVIRONMENTS = "align* cases matrix pmatrix bmatrix vmatrix"
# A gap between rows, an unbraced root, a starred name, or a bar or a brace that would not stretch.
_MISCONVERTED = re.compile(r"\\\\\s*\[|\\sqrt\s*\w\w|\\operatorname\*|\\(?:over|under|wide)(?!set)")
_LIVE = re.compile(r"<(?:script|iframe|object|embed|video|audio|canvas|svg)\b", re.IGNORECASE)
# Left open, HTML opens these again in every later paragraph: a few thousand would make millions.
_REOPENED = re.compile(r"<(?:[abisu]|big|code|em|font|nobr|small|strike|strong|tt)[\s/]", re.I)
_INEQUALITY = re.compile(r"<\w+(?:\s+[\w.-]+)+\s*>")  # as in "a<b and c>d", which is no tag
_PRIMES = ("&#x02032;", "&#x02033;", "&#x02034;")
_IMAGE = re.compile(r'<img(?: src="([^"]*)")?>')

ShowPicture = Callable[[str], Markup]  # from a picture's name to its <img>, or to a note


def render(blocks: Iterable[Block], show_picture: ShowPicture) -> Markup:
    def picture(image: re.Match[str]) -> str:
        address = unquote(image[1] or "")
        if kept := PICTURE.fullmatch(address):
            return show_picture(kept[1])
        if not address or address.startswith(("unreadable:", "data:")):
            return left_out("A picture is left out: it is damaged, or of an unusual type.")
        return left_out(f"A picture is not in the notebook, and was not fetched: {address[:200]}")

    return Markup("".join(_IMAGE.sub(picture, _html(block)) for block in blocks))


@lru_cache(maxsize=512)
def markdown(text: str) -> Markup:
    """Text that has no pictures of its own, such as a question."""
    return render([Block("markdown", text)], lambda _: left_out("A picture is left out."))


def left_out(words: str) -> Markup:
    return Markup('<span class="left-out">{}</span>').format(printable(words))


@lru_cache(maxsize=512)
def _html(block: Block) -> str:
    kind, text = block.kind, printable(block.text)
    if kind == "note":
        return left_out(text)
    if kind not in ("markdown", "html"):
        return f'<pre class="{escape(kind)}">{escape(text)}</pre>'
    source, formulas = _from_markdown(text) if kind == "markdown" else (text, [])
    if len(_REOPENED.findall(source)) * source.count("<") > 100_000:
        return _html(Block("printed", text))
    html = _cleaner().clean(source)
    if formulas:
        places = {f"{_PLACE}{n}{_PLACE}": formula for n, formula in enumerate(formulas)}
        html = re.sub(rf"{_PLACE}\d+{_PLACE}", lambda found: places.pop(found[0], ""), html)
    if _LIVE.search(source):
        note = left_out("A script, or something else that would run or load, is left out.")
        html = f"{html}{note}"
    return f'<div class="shown" dir="auto">{printable(html)}</div>'


def _from_markdown(text: str) -> tuple[str, list[str]]:
    """HTML that is not yet safe, with numbered places for the formulas, which are."""
    formulas: list[str] = []

    def take_out(found: re.Match[str]) -> str:
        if found["code"]:
            return found[0]
        inline = found["inline"] or found["parenthesized"]
        display = found["display"] or found["bracketed"] or found["environment"]
        mathml = _formula(inline or display, "inline" if inline else "block")
        formulas.append(mathml or f"<code>{escape(found[0])}</code>")
        return f"{_PLACE}{len(formulas) - 1}{_PLACE}"

    return _markdown_reader().render(_CODE_OR_FORMULA.sub(take_out, text)), formulas


@lru_cache(maxsize=4096)
def _formula(latex: str, display: str) -> str:
    """MathML, or nothing if the formula is better shown as it was typed."""
    from xml.etree.ElementTree import tostring

    from latex2mathml.converter import convert_to_element

    bare = re.sub(r"\\.", "", latex)
    # A few macros can expand without bound, and a missing brace would drop a part unseen.
    if len(latex) > LONGEST_FORMULA or _MACRO.search(latex) or bare.count("{") != bare.count("}"):
        return ""
    latex = re.sub(r"\{(?:align|aligned|eqnarray\*?|gather\*?|gathered)\}", "{align*}", latex)
    latex = re.sub(r"\\(?:(?:begin|end)\{equation\*?\}|nonumber\b)", "", latex)
    latex = re.sub(r"\\arg(?![A-Za-z])", r"\\operatorname{arg}", latex)
    if not _is_safe_to_convert(latex):
        return ""
    try:
        tree = convert_to_element(latex, display=display)
    except Exception:  # the converter has no common class for its errors
        return ""
    if any(map(_would_mislead, tree.iter())):
        return ""
    for element in tree.iter():  # a browser raises a prime twice, and spaces out |x| and a/b
        if element.tag == "msup" and len(element) == 2 and element[1].text in _PRIMES:
            element.tag = "mrow"
        elif element.tag == "mo" and element.text in ("&#x0007C;", "&#x0002F;", "&#x02016;"):
            element.attrib |= {"lspace": "0", "rspace": "0"}
    mathml = tostring(tree, encoding="unicode")
    return _math_cleaner().clean(mathml.replace("&amp;#x", "&#x"))


def _is_safe_to_convert(latex: str) -> bool:
    from latex2mathml.symbols_parser import convert_symbol

    commands = set(re.findall(r"\\(?:\\|([A-Za-z]+))", latex)) - {"", *_COMMANDS.split()}
    environments = re.findall(r"\\begin\{(.*?)\}", latex)
    return (
        all(convert_symbol(f"\\{command}") for command in commands)
        and len(environments) <= 1
        and set(environments) <= set(_ENVIRONMENTS.split())
        and not _MISCONVERTED.search(latex)
    )


def _would_mislead(element: "Element") -> bool:
    """It is a stray command, or something that a browser drops: a line break, bold, a stroke."""
    return (
        bool(re.search(r"[\\$]|^&$", element.text or ""))
        or element.tag in ("menclose", "mpadded")
        or "linebreak" in element.attrib
        or element.get("mathvariant", "normal") not in ("normal", "italic", "monospace")
    )


@cache
def _markdown_reader() -> "MarkdownIt":
    from markdown_it import MarkdownIt

    def image(renderer: object, tokens: Any, at: int, *context: object) -> str:
        return f'<img src="{escape(tokens[at].attrs["src"][:300])}">'

    def tag(renderer: object, tokens: Any, at: int, *context: object) -> str:
        text = tokens[at].content
        return str(escape(text)) if _INEQUALITY.fullmatch(text) else text

    reader = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    # A reference may repeat one long address thousands of times, and no address is followed.
    reader.add_render_rule("link_open", lambda *_: "<u>")
    reader.add_render_rule("link_close", lambda *_: "</u>")
    reader.add_render_rule("image", image)
    reader.add_render_rule("html_inline", tag)
    return reader


@cache
def _cleaner() -> "Cleaner":
    import nh3

    def plain(tag: str, attribute: str, value: str) -> str | None:
        """No value holds a character that could be taken for markup afterwards."""
        if attribute == "src":
            return quote(unquote(value[:300]), safe=":/")
        return value if re.fullmatch(r"[0-9]{1,2}", value) else None

    spans = {"colspan", "rowspan"}
    return nh3.Cleaner(
        tags=set(_TAGS.split()),
        attributes={"*": set(), "img": {"src"}, "ol": {"start"}, "td": spans, "th": spans},
        attribute_filter=plain,
        url_schemes={"picture", "unreadable", "attachment", "http", "https", "file"},
        link_rel=None,
    )


@cache
def _math_cleaner() -> "Cleaner":
    import nh3

    attributes = {"*": set(_MATH_ATTRIBUTES.split()), "mspace": {"width"}}
    return nh3.Cleaner(tags=set(_MATH_TAGS.split()), attributes=attributes)


def load_templates() -> None:
    """Compile the pages ahead of their use, for a caller that has time to spare."""
    for name in environment().list_templates(["html"]):
        if not name.startswith("marking"):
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
