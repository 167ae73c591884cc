"""Turns pieces of a notebook into HTML that can run nothing, fetch nothing and style nothing.

The report, the marking page and the feedback pages all show Markdown through this module.
"""

import re
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any
from urllib.parse import quote, unquote

from markupsafe import Markup, escape

from lab_grader.marks.pieces import PICTURE, Piece
from lab_helpers.wording import printable

if TYPE_CHECKING:
    from markdown_it import MarkdownIt
    from nh3 import Cleaner

LONGEST_FORMULA = 4_000
OVER_THE_LIMIT = "A picture is left out, as it is over the limit. Open their file."

_TAGS = """a b blockquote br caption code dd del details div dl dt em h1 h2 h3 h4 h5 h6 hr i
    img kbd li mark ol p pre s small span strong sub summary sup table tbody td tfoot th thead tr
    u ul"""
_MATH_TAGS = """math menclose mfrac mi mn mo mover mpadded mphantom mroot mrow mspace msqrt mstyle
    msub msubsup msup mtable mtd mtext mtr munder munderover"""
_MATH_ATTRIBUTES = """accent columnalign display displaystyle fence form linethickness mathvariant
    lspace movablelimits notation rspace stretchy"""

# As in Jupyter, formulas are taken out before the Markdown is read, so that `*` and `_` in them
# are left alone. Each stops at the next opening of its kind, which keeps the search linear.
_CODE_OR_FORMULA = re.compile(
    r"""(?P<code> ^[ ]{0,3}```[^`\n]*\n.*?(?:```|\Z) | ``[^`\n]+`` | `[^`\n]+` | \\\$ )
    | \$\$ (?P<display> (?:[^$\\]|\\.)+ ) \$\$
    | \\\\\[ (?P<bracketed> (?:(?!\\\\\[).)+? ) \\\\\]
    | (?P<environment> \\begin\{(?P<name>[a-z]+\*?)\} (?:(?!\\begin\{(?P=name)\}).){1,4000}?
                       \\end\{(?P=name)\} )
    | \$ (?P<inline> (?:[^$\\\n]|\\.|\n(?!\n))+ ) \$
    | \\\\\( (?P<parenthesized> (?:(?!\\\\\().)+? ) \\\\\)""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_PLACE = "\u202a"  # marks where a formula stood; `printable` removes it from a student's text
_MACRO = re.compile(r"\\(?:def|let|\w*newcommand|\w*newenvironment|DeclareMathOperator)\b")
_LIVE = re.compile(r"<(?:script|iframe|object|embed|video|audio|canvas|svg)\b", re.IGNORECASE)
# Left open, HTML opens these again in every later paragraph: a few thousand would make millions.
_REOPENED = re.compile(r"<(?:[abisu]|big|code|em|font|nobr|small|strike|strong|tt)[\s/]", re.I)
_INEQUALITY = re.compile(r"<\w+(?:\s+[\w.-]+)+\s*>")  # as in "a<b and c>d", which is no tag
_PRIMES = ("&#x02032;", "&#x02033;", "&#x02034;")
_IMAGE = re.compile(r'<img(?: src="([^"]*)")?>')

ShowPicture = Callable[[str], Markup]  # from a picture's name to its <img>, or to a note


def render(pieces: Iterable[Piece], show_picture: ShowPicture) -> Markup:
    def picture(image: re.Match[str]) -> str:
        address = unquote(image[1] or "")
        if kept := PICTURE.fullmatch(address):
            return show_picture(kept[1])
        if not address or address.startswith(("unreadable:", "data:")):
            return left_out("A picture is left out: it is damaged, or of an unusual type.")
        return left_out(f"A picture is not in the notebook, and was not fetched: {address[:200]}")

    return Markup("".join(_IMAGE.sub(picture, _html(piece)) for piece in pieces))


@lru_cache(maxsize=512)
def markdown(text: str) -> Markup:
    """Text that has no pictures of its own, such as a question."""
    return render([Piece("markdown", text)], lambda _: left_out("A picture is left out."))


def left_out(words: str) -> Markup:
    return Markup('<span class="left-out">{}</span>').format(printable(words))


@lru_cache(maxsize=512)
def _html(piece: Piece) -> str:
    kind, text = piece.kind, printable(piece.text)
    if kind == "note":
        return left_out(text)
    if kind not in ("markdown", "html"):
        return f'<pre class="{escape(kind)}">{escape(text)}</pre>'
    source, formulas = _from_markdown(text) if kind == "markdown" else (text, [])
    if len(_REOPENED.findall(source)) * source.count("<") > 100_000:
        return _html(Piece("printed", text))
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
    latex = re.sub(r"\{(?:aligned|eqnarray\*?|gathered)\}", "{align*}", latex)
    try:
        tree = convert_to_element(latex, display=display)
    except Exception:  # the converter has no common class for its errors
        return ""
    for element in tree.iter():  # a browser raises a prime twice, and spaces out |x| and a/b
        if element.tag == "msup" and len(element) == 2 and element[1].text in _PRIMES:
            element.tag = "mrow"
        elif element.tag == "mo" and element.text in ("&#x0007C;", "&#x0002F;", "&#x02016;"):
            element.attrib |= {"lspace": "0", "rspace": "0"}
    mathml = tostring(tree, encoding="unicode")
    return _math_cleaner().clean(mathml.replace("&amp;#x", "&#x"))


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
