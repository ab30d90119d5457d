"""Any text as LaTeX that pdflatex compiles with no package."""

import re
import unicodedata

_ESCAPES = (
    {mark: f"\\{mark}" for mark in "$%&#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "*": "{*}", "`": r"\`{}", '"': r'\texttt{"}'}
    | {"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "…": r"\ldots{}", "§": r"\S{}"}
    | dict(
        zip("ßæÆœŒøØłŁ", (f"\\{name}{{}}" for name in ["ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L"]), strict=True)
    )
)
_MATHS = {
    "−": "-", "°": r"^\circ", "√": r"\surd", "±": r"\pm", "×": r"\times", "÷": r"\div",
    "·": r"\cdot", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "≡": r"\equiv",
    "∞": r"\infty", "→": r"\rightarrow", "←": r"\leftarrow", "↔": r"\leftrightarrow", "⇒": r"\Rightarrow", "∈": r"\in",
    "∑": r"\Sigma", "∏": r"\Pi", "∂": r"\partial", "∇": r"\nabla", "⊕": r"\oplus", "ℓ": r"\ell",  # noqa: RUF001
}  # fmt: skip
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
# TeX has no name for a Greek letter that looks like a Latin one.
_LOOK_ALIKES = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))  # noqa: RUF001
_MINUS = re.compile(r"(?<![\w)-])-(?=[\d.]|inf\b)|(?<=\de)-(?=\d)")
_LONGEST_UNBROKEN = 8


def latex_text(text: str, breakable: bool = False) -> str:
    """With `breakable`, a line may also end inside a long word, as a last resort."""
    text = _MINUS.sub("−", unicodedata.normalize("NFC", text))

    def word_of(word: str) -> str:
        is_long = len(word) > _LONGEST_UNBROKEN or not all(map(is_typeset, word))
        return (r"\penalty999{}" * (breakable and is_long)).join(map(_escaped, word))

    return " ".join(map(word_of, text.split(" ")))


def is_typeset(character: str) -> bool:
    return _known(character) is not None


def _escaped(character: str) -> str:
    """What pdflatex has no glyph for shows as its code point. XeLaTeX and LuaLaTeX get the character itself."""
    return _known(character) or rf"\ifdefined\Umathchar {character}\else{{[}}U+{ord(character):04X}]\fi{{}}"


def _known(character: str) -> str | None:
    if character in _ESCAPES or character.isascii():
        return _ESCAPES.get(character, character)
    if character in _MATHS:
        return f"${_MATHS[character]}$"
    if character in _LOOK_ALIKES:
        return _LOOK_ALIKES[character]
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER ([A-Z]+)", unicodedata.name(character, "")):
        name = greek[2].lower().replace("lamda", "lambda")
        return f"$\\{name if greek[1] == 'SMALL' else name.title()}$" if 0x391 <= ord(character) <= 0x3C9 else None
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    plain = unicodedata.normalize("NFKC", character)  # such as the micro sign, or a raised 2
    parts = [_known(own) for own in plain] if plain != character else [None]
    if None in parts:
        return None
    shift = {"<super>": "^", "<sub>": "_"}.get(unicodedata.decomposition(character).split(" ")[0])
    text = "".join(filter(None, parts))
    return f"${shift}{{{text.replace('$', '')}}}$" if shift else text
