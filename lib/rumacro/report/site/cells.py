"""A notebook's cells as the blocks of a page."""

import re
from base64 import b64decode
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
from bs4 import BeautifulSoup
from nbconvert.filters import Highlight2HTML
from nbconvert.filters.markdown_mistune import markdown2html_mistune

from rumacro.report.symbols import in_markdown

_highlight = Highlight2HTML(pygments_lexer="python3")


@dataclass
class Page:
    """`blocks` are dicts whose `kind` the page template knows; `images` are by file name.

    A section whose heading starts with "Appendix" opens the `appendix`, which runs to the end.
    """

    blocks: list[dict[str, str]] = field(default_factory=list)
    appendix: list[dict[str, str]] = field(default_factory=list)
    images: dict[str, bytes] = field(default_factory=dict)
    contents: list[tuple[str, str, str]] = field(default_factory=list)  # tag, anchor, heading


def markdown(text: str) -> str:
    return str(markdown2html_mistune(in_markdown(text)))


def read_page(notebook: Path, stored_draws: Collection[str] = ()) -> Page:
    """A prior slider's picture gives way to its sliders if its file is among `stored_draws`."""
    page = Page()
    blocks = page.blocks
    for cell in nbformat.read(notebook, as_version=4).cells:
        if cell.cell_type == "markdown":
            blocks = page.appendix if cell.source.startswith("## Appendix") else blocks
            blocks.append({"kind": "prose", "html": _prose(cell.source, page)})
        elif "explorer" in cell.metadata.get("tags", []):
            blocks.append({"kind": "explorer"})
        elif cell.cell_type == "code":
            is_parameters = any(tag.endswith("parameters") for tag in cell.metadata.get("tags", []))
            code = {
                "kind": "code",
                "html": _highlight(cell.source),
                "title": "Parameters" if is_parameters else "Code",
            }
            if blocks and blocks[-1].get("title") == code["title"]:  # one toggle for cells in a row
                blocks[-1]["html"] += code["html"]
            # The cell that only holds the verdict's place would stand between the reader and the verdict.
            elif "reserve_verdict()" not in cell.source:
                blocks.append(code)
            for output in cell.outputs:
                about = output.get("metadata", {}).get("rumacro", {})
                if about.get("draws") not in stored_draws:
                    blocks.append(_output(output, page))
                elif "image/png" in output.data:
                    blocks.append({"kind": "priors", "file": about["draws"]})
    return page


def _output(output: Any, page: Page) -> dict[str, str]:
    data, metadata = output.get("data", {}), output.get("metadata", {})
    file = metadata.get("rumacro", {}).get("file", "")
    if file == "scorecard.csv":
        return {"kind": "scorecard"}
    if "image/png" in data:
        file = Path(file).name or f"picture_{len(page.images)}.png"
        page.images[file] = b64decode(data["image/png"])
        # From the PNG's header, so that the page keeps a figure's place until it is loaded.
        width, height = (int.from_bytes(page.images[file][at : at + 4]) for at in (16, 20))
        alt = metadata.get("image/png", {}).get("alt", "A figure")
        return {"kind": "figure", "file": file, "alt": alt, "width": width, "height": height}
    if "text/markdown" in data:
        return {"kind": "prose", "html": _prose(data["text/markdown"], page)}
    if "text/html" in data:
        return {"kind": "table", "html": data["text/html"], "file": file}
    return {"kind": "text", "text": data.get("text/plain", output.get("text", ""))}


def _prose(source: str, page: Page) -> str:
    """HTML for Markdown; its sections go into the page's table of contents."""
    soup = BeautifulSoup(markdown(source), "html.parser")
    for anchor in soup.select("a.anchor-link"):
        anchor.decompose()
    for heading in soup.select("h2, h3"):
        page.contents.append((heading.name, str(heading["id"]), heading.get_text()))
    for link in soup.select("a[href]"):
        if not re.match(r"https?://|#", str(link["href"])):
            link.unwrap()  # a file of the repository, which the site does not carry
    for table in soup.select("table"):
        table.wrap(soup.new_tag("div", attrs={"class": "scroll"}))
    return str(soup)
