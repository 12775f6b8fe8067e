"""What holds for every format: ordinary files read like clean ones, and faults have a place."""

import bz2
import gzip
import json
import lzma
import re
import unicodedata

import pytest

import matheur
from matheur.api.problems import example_path
from matheur.registry import KINDS
from tests.input.formats import FORMATS, STOPS, TABLES, portfolio_workbook, saved, stops, workbook

pytestmark = pytest.mark.filterwarnings("ignore::UnicodeWarning")

SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "empty lines": lambda text: f"\n{text}\n\n",
    "spaces at line ends": lambda text: text.replace("\n", "  \n"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
}
TABULATED = {
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "a stated delimiter": lambda text: "sep=;\n" + text.replace(",", ";"),
    "quotation marks": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "empty rows": lambda text: text.replace("\n", "\n,,\n"),
    "a title": lambda text: f"Plan for May,,\n\n{text}",
    "accents apart": lambda text: unicodedata.normalize("NFD", text),
}
# A line, a row, or the path of a key.
PLACE = r"(, line \d+|, row \d+|: [a-z_]+([.\[]\S+)?):|\(at line \d+"


@pytest.fixture
def read(tmp_path):
    return lambda name, content: FORMATS[name].read(saved(tmp_path, name, content))


@pytest.mark.parametrize("name", FORMATS)
def test_an_ordinary_file_reads_like_a_clean_one(name, read):
    text, keys = FORMATS[name].text, FORMATS[name].keys
    forms = {form: save(text) for form, save in SAVED.items()}
    if name in TABLES:
        forms |= {form: save(text) for form, save in TABULATED.items()}
    else:
        forms["tabs"] = re.sub(r'("[^"]*")| +', lambda x: x[1] or "\t", text)
    if keys is not None:
        forms["other case"] = re.sub(keys, lambda x: x[0].swapcase(), text)
    clean = read(name, text)
    for form, content in forms.items():
        assert read(name, content) == clean, form


@pytest.mark.parametrize("name", [name for name in TABLES if name != "front.csv"])
def test_a_workbook_reads_like_its_csv(name, read, tmp_path):
    path = saved(tmp_path, "book.xlsx", workbook(f"Plan for May\n\n{FORMATS[name].text}"))
    assert FORMATS[name].read(path) == read(name, FORMATS[name].text)


@pytest.mark.parametrize("name", [name for name in FORMATS if name.endswith((".json", ".conf"))])
def test_keys_may_come_in_any_order(name, read):
    text = FORMATS[name].text
    if name.endswith(".json"):
        backwards = json.dumps(dict(reversed(json.loads(text).items())))
    else:
        backwards = "\n".join(reversed(text.split("\n")))
    assert read(name, backwards) == read(name, text)


@pytest.mark.parametrize(
    ("name", "titles"),
    [
        ("a.vrp", r"\w+_SECTION"),
        ("a.lp", "Subject To|Bounds|Binaries"),
        ("a.mps", r"(?m)^(ROWS|COLUMNS|RHS|RANGES|BOUNDS)$"),
    ],
)
def test_a_colon_may_follow_the_name_of_a_section(name, titles, read):
    text = FORMATS[name].text
    assert read(name, re.sub(titles, r"\g<0>:", text)) == read(name, text)


@pytest.mark.parametrize("name", FORMATS)
def test_a_malformed_file_is_refused_with_its_place(name, read):
    form = FORMATS[name]
    texts = [form.with_number(word) for word in ("NaN", "1e999", "9" * 400, "9" * 5000)]
    texts += [] if form.is_signed else [form.with_number("-4")]
    texts += [form.changed(*form.repeated)] if form.repeated else []
    # A study names the key instead, or what is wrong with the whole.
    place = "" if name == "study.toml" else f"({PLACE}|: points.0|: 2 rows)"
    for text in texts:
        with pytest.raises(matheur.InputError, match=re.escape(name) + place) as refusal:
            read(name, text)
        assert len(str(refusal.value)) < 1000
    if form.miscounted:
        with pytest.raises(matheur.InputError, match=re.escape(name)):
            read(name, form.changed(*form.miscounted))


@pytest.mark.parametrize("name", FORMATS)
def test_an_empty_or_binary_file_is_called_so(name, read):
    for content, cause in ((b"", "empty"), (b" \n", "empty"), (b"\x89PNG\0\0\0", "not a text")):
        with pytest.raises(matheur.InputError, match=f"{name}: is {cause}"):
            read(name, content)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.json", '{"colour": 1}', 'no key "problem" names one'),
        ("a.txt", '{"periods":\n', "line 2: is not valid JSON"),
        ("a.csv", "colour,size\nred,1\n", "no row has the headings of one"),
        ("a.xlsx", portfolio_workbook()[:999], "not a readable workbook"),
        ("a.xls", b"\xd0\xcf\x11\xe0\0", "old format"),
        ("a.txt", FORMATS["result.json"].text, "is a result"),
    ],
    ids=range(6),
)
def test_a_file_of_no_problem_gives_exit_2_and_the_cause(name, content, cause, cli, tmp_path):
    done = cli("solve", saved(tmp_path, name, content))
    assert (done.status, cause in done.err) == (2, True), done.err


@pytest.mark.parametrize("problem", [name for name in KINDS if KINDS[name].example])
def test_every_problem_is_recognised_by_its_content_alone(problem, tmp_path):
    text = example_path(problem).read_text(encoding="utf-8")
    path = saved(tmp_path, "given", re.sub(r'"problem": "\w+",', "", text))
    assert matheur.read(path).fingerprint() == matheur.example(problem).fingerprint()


@pytest.mark.parametrize(
    ("name", "code_page"), [("Łódź", "cp1250"), ("Москва", "cp1251"), ("東京", "cp932")]
)
def test_a_code_page_is_stated_or_earns_a_notice(name, code_page, tmp_path, monkeypatch, recwarn):
    path = saved(tmp_path, "stops.csv", STOPS.replace("Café", name).encode(code_page))
    with pytest.warns(UnicodeWarning, match="line 3 has .*MATHEUR_ENCODING"):
        stops(path)
    monkeypatch.setenv("MATHEUR_ENCODING", code_page)
    assert stops(path)[0] == ("Yard", name, "Mill")
    assert stops(saved(tmp_path, "utf8.csv", STOPS))[0] == ("Yard", "Café", "Mill")
    assert not recwarn
    monkeypatch.setenv("MATHEUR_ENCODING", "cp9999")
    with pytest.raises(matheur.InputError, match="MATHEUR_ENCODING is 'cp9999'"):
        stops(path)
