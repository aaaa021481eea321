import re
from pathlib import Path

import pytest

from nudges.templates.defaults import default_templates
from nudges.templates.exchange import FILE_LIMIT, read_templates, write_templates
from nudges.templates.template import Template
from reading.errors import BadInput

EXPECTED = [Template("cafe", "Café", "Grüße, {member}; ça va très bien?")]
CSV = 'key,name,text\ncafe,Café,"Grüße, {member}; ça va très bien?"\n'
JSON = '[{"Key": "cafe", "Name": "Café", "Text": "Grüße, {member}; ça va très bien?"}]'
TOML = '[cafe]\nname = "Café"\ntext = "Grüße, {member}; ça va très bien?"\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("t.csv", CSV),
        ("T.CSV", '\n Key ;NAME;Text;Owner\n;;;\ncafe;Café;"Grüße, {member}; ça va très bien?";\n\n'),
        ("t.txt", "key\tname\ttext\ncafe\tCafé\tGrüße, {member}; ça va très bien?\n"),
        ("t.json", JSON),
        ("t.toml", TOML),
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(name, text, encoding):
    assert read_templates(name, text.replace("\n", "\r\n").encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    ("language", "code_page"), [("ja", "cp932"), ("ko", "cp949"), ("zh", "gbk"), ("fr", "cp1252")]
)
def test_an_export_saved_by_excel_in_a_code_page_comes_back(language, code_page):
    templates = list(default_templates(language))
    saved = write_templates(templates, "csv").decode("utf-8-sig").encode(code_page)
    assert read_templates("t.csv", saved) == templates


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("t.csv", "name,text\nA,fine\nB,\n", "row 3.*The text must have"),
        ("t.csv", "name,text\nA,one\na,two\n", "row 3.*used twice"),
        ("t.csv", "key,name,text\nno:colons,A,fine\n", "row 2.*The key must be"),
        ("t.csv", "name,text\n", "holds no templates"),
        ("t.csv", "name,words\nA,fine\n", "text"),
        ("t.json", '[{"name": "A", "text": "ok"}, {"name": "B", "text": 5}]', "template 2.*quotes"),
        ("t.json", '[{"name": "A", "text": "\\ud83d"}]', "half of an emoji"),
        ("t.json", '[{"name": "A",\n "text": }]', "not valid JSON.*line 2"),
        ("t.json", "[" * 100_000, "nested over 64 levels"),
        ("t.json", "7", "not a list of templates"),
        ("t.toml", "[a]\ntext = unquoted", "not valid TOML.*line 2"),
        ("t.xlsx", "PK", "save it as .csv"),
        ("t.csv", "x" * (FILE_LIMIT + 1), "over the limit"),
    ],
    ids=range(13),
)
def test_a_bad_file_is_refused_with_its_place(name, text, complaint):
    with pytest.raises(BadInput, match=f"^{name}.*{complaint}"):
        read_templates(name, text.encode())


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("t.toml", '[template]\nkey = "rules"\nname = "Rules"\ntext = "Hi"'),
        ("t.toml", 'Name = "Rules"\nTEXT = "Hi"'),
        ("t.json", '{"Key": "rules", "Name": "Rules", "Text": "Hi"}'),
        ("t.json", '{"Templates": {"name": "Rules", "text": "Hi"}}'),
    ],
)
def test_a_lone_template_is_one_template(name, text):
    assert read_templates(name, text.encode()) == [Template("rules", "Rules", "Hi")]


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("t.toml", "a." * 30_000 + "a=1", "nested over 64"),
        ("t.json", "[" + "[]," * 30_000 + "[]]", "over 20,000 values"),
        ("t.csv", "name,text\n" + "".join(f"n{n},hi\n" for n in range(201)), "over 200 templates"),
        ("t.csv", "name,text" + "," * 5000 + "\na,b", "over 5,000 columns"),
    ],
    ids=["depth", "values", "templates", "columns"],
)
def test_each_limit_refuses(name, text, complaint):
    with pytest.raises(BadInput, match=complaint):
        read_templates(name, text.encode())


def test_colour_codes_and_padding_nuls_are_dropped():
    assert read_templates("t.csv", CSV.replace("Café", "\x1b[32mCafé\x1b[0m\x00").encode()) == EXPECTED


def test_the_examples_in_the_manual_import():
    manual = (Path(__file__).parents[3] / "docs" / "templates.md").read_text(encoding="utf-8")
    examples = re.findall(r"```(\w+)\n(.*?)```", manual, re.DOTALL)
    imported = [read_templates(f"t.{kind}", text.encode()) for kind, text in examples]
    assert imported == [imported[0]] * 3 and imported[0][0].key == "politics"
    assert all(f"`{template.key}`" in manual for template in default_templates("en"))
