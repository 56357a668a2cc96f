"""An mdBook preprocessor that turns `math` blocks into MathML, which browsers can draw."""

import json
import re
import sys
from typing import Any

from latex2mathml.converter import convert

BLOCK = re.compile(r"^```math\n(.*?)\n```$", re.M | re.S)


def render(items: list[Any]) -> None:
    for item in items:
        if isinstance(item, dict) and (chapter := item.get("Chapter")):
            chapter["content"] = BLOCK.sub(
                lambda block: f"<div>{convert(block[1], display='block')}</div>", chapter["content"]
            )
            render(chapter["sub_items"])


# mdBook first asks, with arguments, whether a renderer is supported.
if len(sys.argv) == 1:
    _, book = json.load(sys.stdin)
    render(book["items"])
    json.dump(book, sys.stdout)
