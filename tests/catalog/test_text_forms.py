"""Text forms, and their list in `girth12 table`."""

import json

import pytest
from support import AR4JA
from typer.testing import CliRunner

import sionna_girth12 as g12
from sionna_girth12._cli import app


def table(*arguments):
    return CliRunner().invoke(app, ["table", *arguments], catch_exceptions=False).stdout


@pytest.mark.parametrize("name", ["wifi:648,5/6", "DVB-S2:16200, 8/9", "beidou:576,1/2"])
def test_a_standards_name_is_a_text_form(name):
    assert g12.code_from(name) == g12.standard_code(name)


def test_a_standards_code_takes_the_options():
    expected = g12.nonbinary_code(g12.standard_code("ccsds:128,1/2"), field=4, seed=3)
    assert g12.code_from("ccsds:128,1/2,field=4,seed=3") == expected


@pytest.mark.parametrize(
    ("mother", "seed"),
    [("design:40,90,seed=2", 2), ("cycle:4,field=16", 0), ("5g:20,60", 0), ("ccsds:128,1/2", 0)],
)
def test_extend_comes_last_and_takes_the_seed(mother, seed):
    expected = g12.extend(g12.code_from(mother), 301, seed)
    assert expected.n == 301
    assert g12.code_from(f"{mother},extend=301") == expected
    assert g12.code_from(mother.replace(":", ":extend=301,")) == expected


def test_puncturing_comes_before_the_lift():
    assert g12.code_from("cycle:3,punctured=0-2+7").punctured.tolist() == [0, 1, 2, 7]
    assert g12.code_from("design:40,90,field=2,punctured=89").n == 89
    expected = g12.lift(AR4JA, 8, size=96, punctured=[1], prelift=4, seed=2)
    text = "protograph:12000/03111/01221,girth=8,size=96,prelift=4,punctured=1,seed=2"
    assert g12.code_from(text) == expected


def test_edge_growth_and_binary_protographs():
    expected = g12.peg_code(60, 30, {2: 0.5, 4: 0.5}, seed=3)
    assert g12.code_from("peg:60,30,2:0.5+4:.5,seed=3") == expected
    assert g12.code_from("protograph:110/011") == g12.Code([[1, 1, 0], [0, 1, 1]])


def test_a_file_goes_before_a_text_form(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    g12.save(g12.cycle_code(3), "wifi:648", format="alist")
    assert g12.code_from("wifi:648") == g12.cycle_code(3)
    with pytest.raises(FileNotFoundError):
        g12.code_from("run-1:first.alist")


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("lte:648,1/2", "codes are cycle:T, .* wifi:N,RATE, .* beidou:N,RATE$"),
        ("wifi:648,1/3,field=4", "rates of wifi:648 are 1/2, 2/3, 3/4, 5/6$"),
        ("wifi:648,rate=1/2", "form wifi:N,RATE, followed by any of girth="),
        ("wifi:648,1/2,seed=1,seed=2", "seed= twice"),
        ("cycle:1/2", "form cycle:T with whole numbers"),
        (
            "design:100,200,girth=8",
            "followed by any of punctured=, field=, objective=, seed=, extend=$",
        ),
        ("cycle:3,punctured=21", "a column in punctured= must be between 0 and 20, not 21"),
        ("cycle:3,punctured=3-1", "such as 1 or 0-3"),
        ("cycle:3,punctured=0,1", "join its punctured columns with"),
        ("cycle:3,prelift=2", "needs a girth too"),
        ("peg:96,48,2:0.5+2:0.5", "distinct degrees with their shares"),
        ("protograph:12/3,girth=8", "equally long rows of digits"),
        ("protograph:33", "not a code until it is lifted"),
        ("protograph:33,field=4", "not a code until it is lifted"),
        (
            "wifi:648,1/2,extend=100",
            "extend= in .* is the total length, so it must be at least 648$",
        ),
        ("wifi:648,1/2,extend=999999999999", "between 648 and 64,?800"),
    ],
)
def test_a_wrong_text_is_told_what_works(text, answer):
    with pytest.raises(ValueError, match=answer):
        g12.code_from(text)


def test_the_table_lists_the_standards():
    everything = json.loads(table("--standards", "--json"))
    assert len(everything) == 154
    assert everything[0] == {
        "name": "wifi:648,1/2",
        "n": 648,
        "k": 324,
        "field": 2,
        "standard": "IEEE 802.11n",
    }
    rows = [line.split() for line in table("BeiDou").splitlines()[2:]]
    assert len(rows) == 4
    assert rows[-1][:5] == ["beidou:1200,1/2", "1200", "600", "0.500", "64"]
    with pytest.raises(ValueError, match=r"one of 'wifi', .* not 'lte'"):
        table("lte")
    with pytest.raises(ValueError, match="--vectors"):
        table("--standards", "--vectors")
