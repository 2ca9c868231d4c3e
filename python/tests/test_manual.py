"""The notebook and the manual's examples run."""

import os
import re
import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from helpers import ROOT

# After the notebook's own cells, in the same kernel: a bar appears, and the notebook's interrupt stops the work.
INTERRUPTED = """
import _thread, IPython.display
shown, display = [], IPython.display.display

def interrupting(bundle, **options):
    shown.append(bundle["text/html"])
    _thread.interrupt_main()
    return display(bundle, **options)

IPython.display.display = interrupting
try:
    lockstep.price("../../examples/equity/heston.yaml", paths=1 << 36)
except KeyboardInterrupt:
    print("<progress" in shown[0], len(lockstep.watch(job).alerts) > 0)
"""


def test_the_notebook(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    notebook = nbformat.read(ROOT / "python/examples/morning.ipynb", 4)  # type: ignore[no-untyped-call]
    assert not any(cell.get("outputs") for cell in notebook.cells), "outputs go stale, so it is stored without them"
    notebook.cells.append(nbformat.v4.new_code_cell(INTERRUPTED))  # type: ignore[no-untyped-call]
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (folder := tmp_path / "python/examples").mkdir(parents=True)
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "python/src"), prepend=os.pathsep)
    for variable in "IPYTHONDIR", "JUPYTER_DATA_DIR":  # so that none of the user's kernels or settings is used
        monkeypatch.setenv(variable, str(tmp_path / "settings"))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder}}).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert not [output for output in outputs if "failed-trades" in output.get("text", "")]
    assert outputs[-1]["text"] == "True True\n"
    assert (folder / "morning.html").exists()


@pytest.mark.filterwarnings("default::lockstep.LockstepWarning", "error::lockstep.TradeWarning")
def test_the_manual(capsys: pytest.CaptureFixture[str]) -> None:
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    source = "\n".join(re.findall(r"^```python\n(.*?)^```", page, re.MULTILINE | re.DOTALL))
    exec(source, {})
    printed, comments = capsys.readouterr().out, re.findall(r"print\(.*\)  # (.*)", source)
    assert comments
    assert all(comment in printed for comment in comments)
