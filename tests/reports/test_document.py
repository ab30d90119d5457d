"""One document, as each renderer shows it."""

from gamo_cli.reports.document import Listing, Part, Table
from gamo_cli.reports.latex import as_latex, latex_table
from gamo_cli.reports.markdown import as_markdown
from gamo_cli.reports.notebook import as_html
from gamo_cli.reports.plain_text import as_text

ROWS = [["code", "mean"], ["a<b", "1.5"]]
DOCUMENT = [
    Part("Results", [Table(ROWS, notes=["A note."]), "First.", "Second."]),
    Part("", []),
    Part("", [Table(ROWS, caption="Again"), Listing("gamo run")]),
]

TEXT = """\
Results
  code  mean
  a<b    1.5
  A note.

First.
Second.

Again
  code  mean
  a<b    1.5

gamo run"""

MARKDOWN = r"""## Results

| code | mean |
| --- | ---: |
| a\<b | 1.5 |

A note.

First.

Second.

Again

| code | mean |
| --- | ---: |
| a\<b | 1.5 |

```
gamo run
```
"""


def test_as_text():
    assert as_text(DOCUMENT) == TEXT


def test_as_markdown():
    assert as_markdown(DOCUMENT) == MARKDOWN


def test_as_html():
    rows = "<thead><tr><th>code</th><th>mean</th></tr></thead><tbody><tr><td>a&lt;b</td><td>1.5</td></tr></tbody>"
    assert as_html(DOCUMENT) == (
        f"<table><caption>Results</caption>{rows}</table><p>A note.</p><p>First.</p><p>Second.</p>"
        f"<table><caption>Again</caption>{rows}</table><pre>gamo run</pre>"
    )


def test_as_latex():
    tables = [latex_table(ROWS, title="Results"), latex_table(ROWS, title="Again")]
    assert as_latex(DOCUMENT) == "\n\\bigskip\n\n".join(tables)
