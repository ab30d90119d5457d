"""A colour-blind-safe palette, and the colour, line and marker that stand for each representation in every figure."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass

from gamo_cli.storage.manifest import Manifest
from gamo_cli.support.sequences import without_repeats

Dashes = str | tuple[int, tuple[int, ...]]  # one of matplotlib's line styles


@dataclass(frozen=True)
class Style:
    """How one representation is drawn."""

    color: str
    linestyle: Dashes
    marker: str


# Okabe and Ito's palette, with grey in place of its yellow, which is faint on white.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
ORANGE = "#E69F00"
SKY = "#56B4E9"
BLACK = "#000000"
GREY = "#808080"

_DASH_DOT_DOT = (0, (4, 1, 1, 1, 1, 1))
_LONG_DASH = (0, (8, 2))
_LINES: tuple[Dashes, ...] = ("-", "--", "-.", ":", _DASH_DOT_DOT, _LONG_DASH)

_BUILT_IN_STYLES = {
    "sb": Style(BLUE, "-", "o"),
    "brg": Style(VERMILION, "--", "s"),
    "ngg": Style(GREEN, "-.", "^"),
    "ubl": Style(PURPLE, ":", "D"),
    "random": Style(GREY, _LONG_DASH, "."),
    "random-gray": Style(ORANGE, _DASH_DOT_DOT, "v"),
    "shifted-gray": Style(SKY, _LONG_DASH, "P"),
    "unary": Style(BLACK, "-.", "X"),
    "native": Style(BLACK, "-", "*"),
    "harper-min": Style(SKY, ":", "<"),
    "harper-max": Style(BLACK, _DASH_DOT_DOT, ">"),
}
_SPARE_COLORS = (BLACK, SKY, GREEN, ORANGE, PURPLE, BLUE, VERMILION, GREY)
_SPARE_MARKERS = ("*", "p", "h", "d")


def styles_for(labels: Iterable[str], kinds: Mapping[str, str] | None = None) -> dict[str, Style]:
    """Return a style for each representation, by its label.

    A built-in code keeps its colour under any label, if `kinds` maps the label to the code's name. Other codes get
    styles that no built-in one has, unused colours first.
    """
    distinct_labels = without_repeats(labels)
    built_in = _styles_of_built_in_codes(distinct_labels, kinds or {})
    spare = _spare_styles(built_in.values())
    styles = {}
    for label in distinct_labels:
        if label in built_in:
            styles[label] = built_in[label]
        else:
            styles[label] = next(spare)
    return styles


def recorded_kinds(manifest: Manifest) -> dict[str, str]:
    """Return the `kinds` for `styles_for`. They are empty if the manifest is lost, and a figure does without."""
    return {stored.label: stored.name for stored in manifest.experiment.representations}


def variant(style: Style, number: int) -> Style:
    """Return a style of the same colour, with another line and marker. Variant 0 is the style itself."""
    if number == 0:
        return style
    line = _LINES[(_LINES.index(style.linestyle) + number) % len(_LINES)]
    marker = _SPARE_MARKERS[number % len(_SPARE_MARKERS)]
    return Style(style.color, line, marker)


def _styles_of_built_in_codes(labels: list[str], kinds: Mapping[str, str]) -> dict[str, Style]:
    """Return the styles of the labels that stand for built-in codes. Further labels of one code get variants."""
    # A code that goes by its built-in name has the first claim to that code's style.
    styles = {label: _BUILT_IN_STYLES[label] for label in labels if label in _BUILT_IN_STYLES}
    uses = Counter(styles.keys())
    for label in labels:
        kind = kinds.get(label, label)
        if label not in styles and kind in _BUILT_IN_STYLES:
            styles[label] = variant(_BUILT_IN_STYLES[kind], uses[kind])
            uses[kind] += 1
    return styles


def _spare_styles(in_use: Collection[Style]) -> Iterator[Style]:
    """Yield styles without end, avoiding the pairs of colour and line that are built in or in use."""
    used_colors = {style.color for style in in_use}
    colors = sorted(_SPARE_COLORS, key=lambda color: color in used_colors)
    taken = [*_BUILT_IN_STYLES.values(), *in_use]
    markers = itertools.cycle(_SPARE_MARKERS)
    # Every colour is used once before any is used twice.
    for turn in itertools.cycle(range(len(_LINES))):
        for place, color in enumerate(colors):
            lines = _free_lines(color, taken)
            yield Style(color, lines[(place + turn) % len(lines)], next(markers))


def _free_lines(color: str, taken: list[Style]) -> list[Dashes]:
    """Return the lines that no taken style has in this colour, or all of them if none is left."""
    taken_lines = {style.linestyle for style in taken if style.color == color}
    free = [line for line in _LINES if line not in taken_lines]
    return free or list(_LINES)
