"""What the manual's build does to a page."""

import json
from types import SimpleNamespace

from markdown import markdown

from tools.manual import mkdocs_hooks as hooks


def built(page):
    extensions = ["tables", "sane_lists", "pymdownx.superfences"]
    return hooks.on_page_content(markdown(hooks.on_page_markdown(page), extensions=extensions))


def test_a_list_goes_on_past_its_code_and_a_drawing_keeps_its_shape():
    html = built("1. Run:\n\n   ```\n   a\n    b\n   ```\n\n2. Look.\n\n```\n/\n |\n  x\n```")
    assert html.count("<ol") == 1 and html.count("<li>") == 2
    assert "<code>a\n b" in html and "<code>/\n |\n  x" in html


def test_only_a_table_of_sentences_is_labelled_for_a_phone():
    table = '| `Key` | It is "on" |\n|---|--:|\n| a | b |\n| c | {} |'
    assert "data-label" not in built(table.format("short"))
    html = built(table.format("a whole sentence " * 3))
    assert html.count('data-label="Key"') == html.count('data-label="It is &quot;on&quot;"') == 2


def test_the_search_index_has_each_section_once_with_its_pages_title(tmp_path):
    page = {"location": "ru/rules/", "title": "Правила", "text": "всё"}
    section = {"location": "ru/rules/#v5", "title": "V5", "text": "см. ( L7 ). Файл .toml ."}
    (path := tmp_path / "search/search_index.json").parent.mkdir()
    path.write_text(json.dumps({"docs": [page, section]}))
    hooks.on_post_build(SimpleNamespace(site_dir=tmp_path))
    expected = {**section, "page": "Правила", "text": "см. (L7). Файл .toml."}
    assert json.loads(path.read_text(encoding="utf-8")) == [expected]
