import pytest
from manual import examples


@pytest.mark.parametrize("page", ["docs/python.md", "clients/python/README.md"])
def test_the_examples_print_what_they_say(page, capsys, tmp_path, monkeypatch):
    code, expected = examples(page, "python", "#")
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == expected
