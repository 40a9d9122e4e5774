"""A hook of MkDocs that typesets equations as MathML, so that the site needs no script and no network for them."""

import html
import re

from latex2mathml.converter import convert


def on_page_content(content: str, **_: object) -> str:
    def typeset(found: re.Match[str]) -> str:
        return convert(html.unescape(found[2]), display="block" if found[1] == "div" else "inline")

    return re.sub(r'(?s)<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', typeset, content)
