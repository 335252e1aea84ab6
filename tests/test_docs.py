"""The manual's commands and Python sessions work as they are printed."""

import doctest
import re
import shlex

import pytest

from tests import needs

PAGES = [needs.ROOT / "README.md", *sorted((needs.ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|pycon|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
EXAMPLES = [
    page
    for page in PAGES
    if re.search("^>>>|^```sh\nbnrobust |^```console", page.read_text("utf-8"), re.M)
]


def assert_is_real_output(block, cli):
    """Each line below a command is part of what it prints."""
    command, *lines = block.strip().splitlines()
    printed = " ".join(cli(*shlex.split(command)[2:]).out.split())
    assert lines
    assert [line for line in lines if " ".join(line.split()) not in printed] == []


def test_the_help_opens_with_real_output(cli):
    blocks = re.findall(r"(?s)\$ bnrobust .*?\n\n", cli("--help").out)
    assert len(blocks) == 3
    for block in blocks:
        assert_is_real_output(block, cli)


@pytest.mark.parametrize(
    "page",
    [pytest.param(one, marks=[pytest.mark.slow] * (one.name != "README.md")) for one in EXAMPLES],
    ids=lambda page: page.name,
)
def test_the_examples_run_in_order(page, cli):
    names = {}
    for language, block in BLOCK.findall(page.read_text("utf-8")):
        if language == "pycon":
            session = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            differences = []
            doctest.DocTestRunner(verbose=False).run(
                session, out=differences.append, clear_globs=False
            )
            assert not differences, "".join(differences)
            names = session.globs
        if language == "console":
            assert_is_real_output(block, cli)
        for line in re.findall("^bnrobust (.*)", block, re.MULTILINE):
            outcome = cli(*shlex.split(line, comments=True))
            assert outcome.status == line.endswith("# exits with 1"), (line, outcome.err)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path
        assert target.exists()
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-").rstrip("?") for heading in headings]
