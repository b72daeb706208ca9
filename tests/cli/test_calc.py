import builtins
import io
import json

import pytest

from feyngraph.cli import main


def run(capsys, *arguments):
    status = main(["calc", *arguments])
    return status, *capsys.readouterr()


def test_an_expression_in_each_format(capsys):
    arguments = "trace[(p+M[t]).(k+M[t])]", "--momenta", "k,p"
    assert run(capsys, *arguments) == (0, "4 M[t]^2 + 4 g[k,p]\n", "")
    answer = json.loads(run(capsys, *arguments, "--format", "json")[1])
    assert set(answer["value"].split(" + ")) == {"4*M(t)**2", "4*g(k, p)"}
    assert answer["conventions"]["dimension"] == "n = 4 - eps"
    assert r"(k\cdot p)" in run(capsys, *arguments, "--format", "latex")[1]
    for format in ("mathematica", "form"):
        assert (
            run(capsys, "x = e[a,b,c,k] a.L/g[k+p,k+p]^eps; x; {x, 1}", "--momenta", "k,p", "--format", format)[0] == 0
        )


def test_a_script_from_a_file_or_a_pipe(capsys, tmp_path, monkeypatch):
    script = "momenta = {p}\r\nx = a.p.a\r\nx\r\ncon[x, a, p]\r\n"
    (tmp_path / "script").write_bytes(script.encode("utf-8-sig"))
    assert run(capsys, "--file", str(tmp_path / "script"))[1] == "a.p.a\n-(n - 2) p\n"
    monkeypatch.setattr("sys.stdin", io.StringIO(script))
    assert len(json.loads(run(capsys, "--format", "json")[1])["values"]) == 2


def test_the_results_before_a_fault_are_kept(capsys):
    status, out, err = run(capsys, "g[a,a]\ng[a,b] + 1")
    assert (status, out) == (2, "n\n")
    assert "line 2, column 1" in err


@pytest.mark.parametrize("ending", ["quit", EOFError()])
def test_the_prompt_keeps_its_variables_through_errors(capsys, monkeypatch, ending):
    lines = iter(["x = a.(p +", "k).a", "x +* 1", KeyboardInterrupt(), "help", "trace[x.p]", ending])

    def typed(_):
        if isinstance(line := next(lines), BaseException):
            raise line
        return line

    monkeypatch.setattr(builtins, "input", typed)
    monkeypatch.setattr("sys.stdin", type("Terminal", (), {"isatty": lambda self: True})())
    status, out, err = run(capsys, "--momenta", "k,p")
    assert status == 0
    assert "column 4" in err
    assert "inttensor[x, q, p, …]" in out
    assert "-4 n g[k,p] + 8 g[k,p] - 4 n g[p,p] + 8 g[p,p]" in out
