import re

from plants import ROOT


def examples(page, language, comment):
    """The code blocks of a page as one program, and the lines that it has to print: the comment beside each print."""
    code = "".join(re.findall(rf"^```{language}\n(.*?)^```$", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL))
    expected = re.findall(rf"(?:print|printf)\(.*\);?\s+{comment} (.*)", code)
    assert expected
    return code, expected
