"""`python manual.py PAGE` runs a page's examples in the current folder."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

from hil.cli.main import invoke

BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def run_command(line):
    expected = int(match[1]) if (match := re.search(r"# exit (\d+)$", line)) else 0
    program, *arguments = shlex.split(line, comments=True)
    if program == "hil":
        code = invoke(arguments)
    else:
        module = [] if program == "python" else ["-m", program]
        code = subprocess.run([sys.executable, *module, *arguments]).returncode
    assert code == expected, f"exit {code}, not {expected}: {line}"


if __name__ == "__main__":
    names = {}
    for language, title, text in BLOCK.findall(Path(sys.argv[1]).read_text(encoding="utf-8")):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, names)
        elif language == "console":
            for line in re.findall(r"^\$ (.*)", text.replace("\\\n", ""), re.MULTILINE):
                run_command(line)
