# SPDX-License-Identifier: GPL-2.0
"""Settings for checking the manual with Sphinx, and one more warning.

In a simple table, text in the first column always starts a new row. A first
cell that is wrapped over two lines is thus valid, and cuts its row in two.
"""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

nitpicky = True
highlight_language = "none"


def is_cut(row: nodes.row) -> bool:
    """Whether the row ends in the middle of a list of names, or of a second sentence."""
    first, last = (row[column].astext().replace("\n", " ") for column in (0, -1))
    return first.endswith(",") or ". " in last and not last.endswith(".")


def check_rows(_app: Sphinx, page: nodes.document) -> None:
    for row in filter(is_cut, page.findall(nodes.row)):
        logging.getLogger(__name__).warning("This row is cut short: %s", row[0].astext(),
                                            location=row[0].next_node())


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", check_rows)
