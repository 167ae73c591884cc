"""Markdown, formulas and saved HTML, made inert."""

from html.parser import HTMLParser

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from page_samples import HOSTILE, Page

from lab_grader.blocks import Block
from lab_grader.course.prompts import prompts
from lab_grader.render import left_out, markdown, render


@pytest.mark.parametrize(
    "text, html",
    [
        ("**a** and *b*", "<strong>a</strong> and <em>b</em>"),
        ("$a*b*c$", "<mi>a</mi><mo>*</mo><mi>b</mi>"),
        ("$ x_1 $ and $y_2$", "<msub><mi>y</mi><mn>2</mn></msub>"),
        ("so $$\n\\frac{1}{2}\n$$", '<math display="block"><mrow><mfrac>'),
        (r"\\(x^2\\)", "<msup>"),
        (r"\begin{align}a&=b\\c&=d\end{align}", "<mtable"),
        (r"$$\begin{aligned}a&=b\\c&=d\end{aligned}$$", "<mtable"),
        (r"$\text{a<b}$", "<mtext>a&lt;b</mtext>"),
        ("| a |\n|---|\n| $|x|$ |", "<td><math"),
        ("`$x$`", "<code>$x$</code>"),
        ("```\n$x$\n```", "<code>$x$\n</code>"),
        (r"\$5 or \$6", "$5 or $6"),
        ("$5\n\n$6", "<p>$5</p>"),
        ("if a < b and c > d", "if a &lt; b and c &gt; d"),
        ("if a<b and c>d", "if a&lt;b and c&gt;d"),
        ("$x$", "<p><math"),
        (r"$\frac{a$", r"<code>$\frac{a$</code>"),
        (r"$\def\a{xx}\a$", r"<code>$\def\a{xx}\a$</code>"),
        (r"$\arg\min_x f$", "<mo>arg</mo>"),
        (r"\begin{gather} a = 1 \\ 2b = 4 \end{gather}", "<mtable"),
        ("$x^$", "<code>$x^$</code>"),
        ("![](https://example.org/a.png)", "not fetched: https://example.org/a.png"),
        ("![](photo.png)", "not fetched: photo.png"),
        ("<script>draw()</script>", 'class="left-out">A script'),
    ],
)
def test_text_is_shown_as_jupyter_shows_it_or_else_as_typed(text, html):
    assert html in markdown(text)


@pytest.mark.parametrize(
    "formula",
    [
        r"$$n = 2 \\ 3 < m$$",
        r"$x = 1 \newline y = 2$",
        r"$$\begin{aligned} a &= 1 \\[4pt] b &= 2 \end{aligned}$$",
        r"$$\begin{cases} 1 & \text{if $x<0$} \\ 2 & \text{else} \end{cases}$$",
        r"$$\begin{align*} a &= \begin{bmatrix}1 \\ 3\end{bmatrix} \end{align*}$$",
        *(r"$\bigg\{ x \bigg\}$", r"$\text{max\_iter}$", r"$a \not= b$", r"$\sqrt23$"),
        *(
            r"${\bf x}$",
            r"$\boldsymbol{x}$",
            r"$\mathbf{ab}$",
            r"$\cancel{x}$",
            r"$\overline{x+y}$",
        ),
    ],
)
def test_a_formula_that_would_change_its_meaning_is_shown_as_typed(formula):
    html = markdown(formula)
    assert "<math" not in html and Page(str(html)).text == formula


def test_every_formula_in_the_courses_questions_is_drawn():
    for prompt in prompts().values():
        text = Page(markdown(prompt.text)).text
        assert "$" not in text and "\\" not in text, prompt.name


class Attributes(HTMLParser):
    def handle_starttag(self, tag, attributes):
        assert tag not in {
            "script",
            "style",
            "button",
            "input",
            "form",
            "iframe",
            "svg",
            "img",
            "link",
            "meta",
        }
        for name, value in attributes:
            assert name not in {"href", "src", "style", "id", "name", "tabindex"}
            assert not name.startswith(("on", "data-"))
            assert name != "class" or value in {"shown", "left-out", "printed"}


FRAGMENTS = [
    HOSTILE, "$", "$$", "\n\n", "`", '"', "<", ">", "</div>", r"\text{", "}", r"\href{//x}{y}", "&#x202a;0&#x202a;",
    r"\style{color:red}{y}", "<img src=", "<a href=javascript:x>", "[a](//x)", "![a](", ")", "<math><mtext><table>",
    "<button data-key=3>", "<p id=answer class=scale style=top:0>", "<svg><style>", "<ol start=", "<form>", "<noscript>",
]  # fmt: skip


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.sampled_from(FRAGMENTS), max_size=12), st.sampled_from(["markdown", "html"]))
def test_no_mixture_can_run_fetch_style_or_pose_as_a_control(fragments, kind):
    html = render([Block(kind, "".join(fragments))], left_out)
    Attributes().feed(html)
    assert html.count("<div") == html.count("</div>")


@pytest.mark.parametrize(
    "text",
    [
        "<p>" + "".join(f"<b id={n}>" for n in range(2000)) + "<p>x" * 5000,
        "[a]: /" + "x" * 20_000 + "\n\n" + "[a] " * 3000,
        "$"
        + "".join(
            rf"\newcommand{{\{a}}}{{" + rf"\{b}" * 9 + "}" for a, b in zip("abcdefghi", "bcdefghij")
        )
        + r"\a$",
    ],
    ids=["open tags", "references", "macros"],
)
def test_a_short_text_cannot_grow_into_a_huge_page(text):
    assert len(markdown(text)) < 10 * len(text)
