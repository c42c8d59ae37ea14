"""The manual's examples run, and its links lead somewhere."""

import re
import runpy
import shlex
import sys

import pytest
from support import PAGES, ROOT

import sionna_girth12 as g12
from sionna_girth12._cli import main

BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text())], ids=lambda p: p.name
)
def test_examples(page, tmp_path, monkeypatch):
    """A page's blocks run in order. Those marked `py` or `console` are too long, or need more."""
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in BLOCK.findall(page.read_text()):
        if language == "python":
            (tmp_path / "example.py").write_text(text)
            names = runpy.run_path("example.py", names)
            continue
        for line in text.replace("\\\n", "").splitlines():
            monkeypatch.setattr(sys, "argv", shlex.split(line, comments=True))
            with pytest.raises(SystemExit) as stop:
                main()
            assert (sys.argv[0], stop.value.code or 0) == ("girth12", 0), line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_glossary_names_the_papers_codes():
    text = (ROOT / "docs/glossary.md").read_text().replace(",", "")
    rows = [re.search(rf"^\| {name} (\| \d+ )+", text, re.MULTILINE)[0] for name in "tmn"]
    for t, m, n in zip(*(map(int, re.findall(r"\d+", row)) for row in rows), strict=True):
        code = g12.weight3_code(t)
        assert (code.name, code.n) == (f"M_{m}", n)
