"""Figures on every axis, their limits and legends, and the formats that papers need."""

import math
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import ROOT

import sionna_girth12 as g12

DATA = ROOT / "tests/data"
COUNTS = g12.Results.load(DATA / "results-v1.json")
FLOORS = g12.Floors.load(DATA / "floors-v2.json")
OVER_ESNO = g12.Results(replace(point, axis="esno_db", curve="e", label="Es") for point in COUNTS)
OVER_P = g12.Results(
    replace(COUNTS[0], axis="p", p=p, ebno_db=None, esno_db=None, channel="bec", curve="p")
    for p in (0.3, 0.01)
)
AWKWARD = g12.Results(
    [
        *(replace(point, code=r"[a]_b^c & 5% #1 $x$ {\input x} α≤1") for point in COUNTS),
        *(replace(point, curve="x", label=r"$\alpha=3/4$ & co") for point in COUNTS),
    ]
)
needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def panel_of(results, **arguments):
    panel = Figure().subplots()
    results.plot(ax=panel, **arguments)
    return panel


def legend_texts(panel):
    return [text.get_text() for text in panel.legend().get_texts()]


def test_p_has_a_log_scale_and_its_capacity_limit():
    panel = panel_of(OVER_P, metric="ber", shannon=True)
    assert (panel.get_xscale(), panel.get_xlabel()) == ("log", "$p$")
    _, limit, uncoded, _ = panel.lines
    assert limit.get_xdata()[0] == pytest.approx(1 - 27 / 52)
    assert uncoded.get_ydata() == pytest.approx(uncoded.get_xdata() / 2)
    with pytest.warns(UserWarning, match="p = 0 of .* is not drawn"):
        panel_of(OVER_P + g12.Results([replace(OVER_P[0], p=0.0)]), metric="bler")


def test_curves_are_converted_to_one_axis_or_refused():
    shift = 10 * math.log10(27 / 52)
    panel = panel_of(OVER_ESNO + COUNTS, metric="ber")
    assert "E_s" in panel.get_xlabel()
    assert list(panel.lines[1].get_xdata()) == pytest.approx([2 + shift, 3 + shift])
    FLOORS.plot(ax=panel)  # Later plots follow the axis that the panel has.
    estimates = next(line for line in panel.lines if line.get_label().startswith("H_14"))
    assert estimates.get_xdata()[0] == pytest.approx(3 + 10 * math.log10(8 / 21))
    assert list(panel_of(OVER_ESNO, metric="ber", axis="ebno_db").lines[0].get_xdata()) == (
        pytest.approx([2, 3])
    )
    for plot in (
        (COUNTS + OVER_P).plot,
        lambda: OVER_P.plot(ax=panel, metric="ber"),
        lambda: FLOORS.plot(counted=OVER_P),
    ):
        with pytest.raises(ValueError, match="over p, which cannot be converted"):
            plot()


def test_both_bounds_are_drawn_on_the_figures_axis():
    large = g12.Floors(replace(point, n=128, k=64) for point in FLOORS)
    panel = panel_of(large, bounds=True, axis="esno_db")
    rcu, converse = (line for line in panel.lines if len(line.get_xdata()) > 100)
    for line, kind in ((rcu, "rcu"), (converse, "converse")):
        esno_db, bler = (values[np.isfinite(line.get_ydata())] for values in line.get_data())
        at_target = np.interp(3, -np.log10(bler), esno_db) + 10 * math.log10(2)
        assert at_target == pytest.approx(g12.finite_length_bound(64, 128, 1e-3, kind), abs=0.01)
    with pytest.raises(ValueError, match="bounds need BPSK or QPSK on AWGN"):
        OVER_P.plot(bounds=True)


def test_a_users_legend_keeps_every_entry():
    panel = Figure().subplots()
    panel.plot([2, 3], [0.1, 0.01], label="mine")
    hidden = g12.Results(replace(point, code="_a$b$") for point in COUNTS)
    for results in (hidden, COUNTS, COUNTS):
        results.plot(ax=panel, metric="bler", shannon=True)
    assert legend_texts(panel) == [
        "mine",
        r" _a\$b\$ (52, 27)",
        "Shannon limit",
        "H_26 (52, 27)",
        "H_26 (52, 27) #2",
    ]
    assert len({line.get_color() for line in panel.lines if "52" in line.get_label()}) == 3
    assert legend_texts(panel_of(FLOORS)) == ["H_14 (21, 8)", "estimate with 95 % interval"]


@pytest.mark.slow
def test_eps_has_opaque_bands_and_leaves_the_figure_as_it_was(tmp_path, caplog):
    (panel,) = FLOORS.plot(tmp_path / "floor.eps").axes
    assert (tmp_path / "floor.eps").read_bytes().startswith(b"%!PS-Adobe-3.0 EPSF")
    assert "transparency" not in caplog.text
    assert panel.collections[0].get_facecolor()[0, 3] == pytest.approx(0.18)


def test_pgf_says_that_it_needs_tex(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(OSError, match=r"needs TeX.*or write a \.pdf or \.eps"):
        COUNTS.plot(tmp_path / "curves.pgf")
    assert not list(tmp_path.iterdir())


def test_latex_tables():
    point = replace(COUNTS[0], frames=12000, frame_errors=0, bit_errors=0, iterations=None)
    assert g12.Results([point]).to_latex().splitlines() == [
        r"\begin{tabular}{rrrr}",
        r"\hline",
        r"$E_b/N_0$ (dB) & frames & errors & BLER \\",
        r"\hline",
        r"\multicolumn{4}{l}{\textit{H\_26 (52, 27)}} \\",
        r"$2.00$ & 12\,000 & 0 & $<3.1\times10^{-4}$ \\",
        r"\hline",
        r"\end{tabular}",
    ]
    assert r"$10.00$ & $2.8\times10^{-10}$ & $[1.7, 4.4]\times10^{-10}$" in FLOORS.to_latex()
    assert r"\$x\$ \{\textbackslash{}input" in AWKWARD.to_latex()
    assert r"$\alpha=3/4$ \& co" in AWKWARD.to_latex()
    command = g12.Results([replace(point, label=r"$\input{x}$")])
    assert r"\input" not in command.to_latex()


@needs_tex
@pytest.mark.slow
def test_tex_compiles_the_tables_and_the_figure(tmp_path):
    if subprocess.run(["kpsewhich", "pgf.sty"], capture_output=True, check=False).returncode:
        pytest.skip("needs the package pgf")
    AWKWARD.plot(tmp_path / "figure.pgf", metric="bler", title="50 % of #1")
    tables = (AWKWARD + OVER_P).to_latex() + FLOORS.to_latex()
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{pgf}\providecommand{\mathdefault}[1]{#1}"
        rf"\begin{{document}}{tables}\input{{figure.pgf}}\end{{document}}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "paper.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    assert run.returncode == 0, (tmp_path / "paper.log").read_text(errors="replace")[-2000:]
