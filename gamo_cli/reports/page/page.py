"""The page as it is filled, and how it becomes HTML. All its text is plain, and the template escapes it."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib import resources

import jinja2

from gamo_cli.reports.document import Content, Part, Table
from gamo_cli.support.version import __version__

MOST_UNFOLDED = 3  # of answers, problems or solutions

_FIGURE_BYTES = 3 * 2**20  # as text they take a third more, and the page is to stay under 5 MB
_WIDTH_IN_A_PNG = slice(16, 20)


@dataclass(frozen=True)
class AnswerBox:
    """An answer, in a box at the top of the page."""

    claim: str  # in bold
    contents: Sequence[Content]  # first what the claim holds for
    subject: str = ""  # above the claim


@dataclass(frozen=True)
class Image:
    """A figure, which the page holds within itself."""

    heading: str
    caption: str
    png: bytes

    @property
    def width(self) -> int:
        """In pixels."""
        return int.from_bytes(self.png[_WIDTH_IN_A_PNG], "big")

    @property
    def source(self) -> str:
        """The whole PNG, as a URL."""
        return f"data:image/png;base64,{base64.b64encode(self.png).decode()}"


@dataclass
class Page:
    """All that page.html shows, from the top down. A run and a landscape may share a folder, and each adds to it."""

    title: str
    origin: str = ""  # when the results were written, and by what
    answers: list[AnswerBox] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # on all the answers
    meanings: dict[str, str] = field(default_factory=dict)  # of the representations' and algorithms' names
    problems: list[Part] = field(default_factory=list)
    solutions: list[Part] = field(default_factory=list)
    images: list[Image] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # on the figures
    tables: list[Part] = field(default_factory=list)
    repeating: list[Part] = field(default_factory=list)

    def add_answers(self, answers: list[AnswerBox]) -> None:
        """Add the first few, and a remark if there are more."""
        self.answers += answers[:MOST_UNFOLDED]
        if len(answers) > MOST_UNFOLDED:
            self.remarks.append(f"Those are {MOST_UNFOLDED} of {len(answers)} results. The others are under Tables.")

    def add_image(self, image: Image) -> None:
        """Add a figure if the page has room for it, and otherwise a warning."""
        bytes_used = sum(len(added.png) for added in self.images)
        if bytes_used + len(image.png) <= _FIGURE_BYTES:
            self.images.append(image)
        else:
            self.warnings.append(f"The figure '{image.heading}' is left out, to keep this page small.")

    def html(self) -> bytes:
        """Return the whole page, in UTF-8."""
        environment = jinja2.Environment(
            autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
        )
        template = environment.from_string(resources.files(__package__).joinpath("page.html").read_text("utf-8"))
        meanings_table = Table([("name", "what it is"), *self.meanings.items()], text_columns=2)
        html = template.render(vars(self), meanings_table=meanings_table, version=__version__)
        return html.encode(errors="backslashreplace")  # a folder's name need not be valid Unicode
