"""What a page is made of, and how that becomes HTML. Every part is plain text, which the template escapes."""

import base64
from dataclasses import dataclass, field
from importlib import resources
from typing import NamedTuple

import jinja2

from gamo_cli.reports.markdown import Rows
from gamo_cli.support.version import __version__

MOST_UNFOLDED = 3  # of answers, problems or solutions

_FIGURE_BYTES = 3 * 2**20  # as text they take a third more, and the page is to stay under 5 MB


class Table(NamedTuple):
    caption: str
    rows: Rows
    text_columns: int = 1  # the rest hold numbers


class Listing(NamedTuple):
    text: str


Content = str | Table | Listing  # a str is a paragraph


class Part(NamedTuple):
    heading: str
    contents: list[Content]
    is_folded: bool = False


class Headline(NamedTuple):
    claim: str
    contents: list[Content]  # first what the claim holds for
    subject: str = ""


class Image(NamedTuple):
    heading: str
    caption: str
    png: bytes

    @property
    def width(self) -> int:
        return int.from_bytes(self.png[16:20], "big")

    @property
    def source(self) -> str:
        return f"data:image/png;base64,{base64.b64encode(self.png).decode()}"


@dataclass
class Page:
    """A run and a landscape may share a folder, and then each adds to its page."""

    title: str
    origin: str = ""
    answers: list[Headline] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # on all the answers
    meanings: dict[str, str] = field(default_factory=dict)  # of the representations' and algorithms' names
    problems: list[Part] = field(default_factory=list)
    solutions: list[Part] = field(default_factory=list)
    images: list[Image] = field(default_factory=list)
    tables: list[Part] = field(default_factory=list)
    repeating: list[Part] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # on the figures

    def add_answers(self, answers: list[Headline]) -> None:
        self.answers += answers[:MOST_UNFOLDED]
        if len(answers) > MOST_UNFOLDED:
            self.remarks.append(f"Those are {MOST_UNFOLDED} of {len(answers)} results. The others are under Tables.")

    def add_image(self, image: Image) -> None:
        if sum(len(own.png) for own in [*self.images, image]) <= _FIGURE_BYTES:
            self.images.append(image)
        else:
            self.warnings.append(f"The figure '{image.heading}' is left out, to keep this page small.")

    def html(self) -> bytes:
        environment = jinja2.Environment(
            autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
        )
        template = environment.from_string(resources.files(__package__).joinpath("page.html").read_text("utf-8"))
        return template.render(vars(self), version=__version__).encode(errors="backslashreplace")
