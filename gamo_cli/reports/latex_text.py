"""Any text as LaTeX that pdflatex compiles with no package."""

import re
import unicodedata

_ESCAPES = {
    "$": r"\$", "%": r"\%", "&": r"\&", "#": r"\#", "_": r"\_", "{": r"\{", "}": r"\}",
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "*": "{*}", "`": r"\`{}", '"': r'\texttt{"}',
    "–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "…": r"\ldots{}", "§": r"\S{}",
    "ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}",
    "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}",
}  # fmt: skip
_MATHS = {
    "−": "-", "°": r"^\circ", "√": r"\surd", "±": r"\pm", "×": r"\times", "÷": r"\div",
    "·": r"\cdot", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "≡": r"\equiv",
    "∞": r"\infty", "→": r"\rightarrow", "←": r"\leftarrow", "↔": r"\leftrightarrow", "⇒": r"\Rightarrow", "∈": r"\in",
    "∑": r"\Sigma", "∏": r"\Pi", "∂": r"\partial", "∇": r"\nabla", "⊕": r"\oplus", "ℓ": r"\ell",  # noqa: RUF001
}  # fmt: skip
_ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": r"\`",
    "\N{COMBINING ACUTE ACCENT}": r"\'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": r"\^",
    "\N{COMBINING TILDE}": r"\~",
    "\N{COMBINING MACRON}": r"\=",
    "\N{COMBINING BREVE}": r"\u",
    "\N{COMBINING DOT ABOVE}": r"\.",
    "\N{COMBINING DIAERESIS}": r"\"",
    "\N{COMBINING RING ABOVE}": r"\r",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": r"\H",
    "\N{COMBINING CARON}": r"\v",
    "\N{COMBINING CEDILLA}": r"\c",
}
# TeX has no name for a Greek letter that looks like a Latin one.
_LOOK_ALIKES = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))  # noqa: RUF001
_GREEK_NAME = re.compile(r"GREEK (?P<case>SMALL|CAPITAL) LETTER (?P<letter>[A-Z]+)")
_SHIFTS = {"<super>": "^", "<sub>": "_"}  # by the tag of a character's decomposition in Unicode

# A hyphen that begins a number or its exponent, and so is not the one in "random-gray" or "a-1".
_MINUS = re.compile(r"(?<![\w)-])-(?=[\d.]|inf\b)|(?<=\de)-(?=\d)")
_LONGEST_UNBROKEN_WORD = 8
_RELUCTANT_BREAK = r"\penalty999{}"


def latex_text(text: str, breakable: bool = False) -> str:
    """Return LaTeX that shows the text. With `breakable`, a line may also end inside a long word, as a last resort."""
    text = _MINUS.sub("−", unicodedata.normalize("NFC", text))
    return " ".join(_latex_word(word, breakable) for word in text.split(" "))


def is_typeset(character: str) -> bool:
    """Return whether pdflatex can show a character as itself."""
    return _glyph(character) is not None


def _latex_word(word: str, breakable: bool) -> str:
    is_long = len(word) > _LONGEST_UNBROKEN_WORD or not all(map(is_typeset, word))
    separator = _RELUCTANT_BREAK if breakable and is_long else ""
    return separator.join(_glyph(character) or _code_point(character) for character in word)


def _code_point(character: str) -> str:
    """Return LaTeX that shows a character's code point in pdflatex, and the character in XeLaTeX and LuaLaTeX."""
    return rf"\ifdefined\Umathchar {character}\else{{[}}U+{ord(character):04X}]\fi{{}}"


def _glyph(character: str) -> str | None:
    """Return the LaTeX for a character, or None if pdflatex has no glyph for it."""
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character.isascii():
        return character
    if character in _MATHS:
        return f"${_MATHS[character]}$"
    if character in _LOOK_ALIKES:
        return _LOOK_ALIKES[character]
    if greek_name := _GREEK_NAME.fullmatch(unicodedata.name(character, "")):
        return _greek_letter(character, greek_name)
    return _accented_letter(character) or _variant_form(character)


def _greek_letter(character: str, unicode_name: re.Match[str]) -> str | None:
    """Return TeX's command for a Greek letter, or None for an archaic one."""
    if not "\N{GREEK CAPITAL LETTER ALPHA}" <= character <= "\N{GREEK SMALL LETTER OMEGA}":
        return None
    command = unicode_name["letter"].lower().replace("lamda", "lambda")  # Unicode spells it without the b
    if unicode_name["case"] == "CAPITAL":
        command = command.title()
    return f"$\\{command}$"


def _accented_letter(character: str) -> str | None:
    """Return the LaTeX for a Latin letter with one accent, or None for any other character."""
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"{_ACCENTS[marks[0]]}{{{letter}}}"
    return None


def _variant_form(character: str) -> str | None:
    """Return the LaTeX for a form of plainer characters, such as the micro sign or a raised 2. None for any other."""
    plain = unicodedata.normalize("NFKC", character)
    if plain == character:
        return None
    latex = ""
    for plain_character in plain:
        glyph = _glyph(plain_character)
        if glyph is None:
            return None
        latex += glyph
    tag = unicodedata.decomposition(character).split(" ")[0]
    if tag in _SHIFTS:
        return f"${_SHIFTS[tag]}{{{latex.replace('$', '')}}}$"
    return latex
