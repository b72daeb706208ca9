import os
import signal
import subprocess
import sys

import pytest

from feynrules.errors import InputError, Refusal
from feynrules.text.files import check_writable, read_text, write, write_text

TEXT = "a – “b”\n\tµ\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_text_is_read_however_it_was_saved(tmp_path, encoding, end):
    (tmp_path / "a").write_bytes(TEXT.replace("\n", end).encode(encoding))
    assert read_text(tmp_path / "a") == TEXT


def test_what_cannot_be_read(tmp_path):
    (tmp_path / "binary").write_bytes(b"PK\3\4\0\0\x81")
    for name, cause in (("binary", "not a text file"), ("absent", "no such file"), (".", "cannot read")):
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name)
    with pytest.raises(Refusal, match="limit of 6 bytes"):
        read_text(tmp_path / "binary", max_bytes=6)


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing_else(tmp_path):
    write_text(tmp_path / "a.txt", "old")
    with pytest.raises(KeyboardInterrupt), write(tmp_path / "a.txt") as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.txt": "old"}


def test_a_write_follows_a_link_and_keeps_the_mode(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_text(link, TEXT)
    assert link.is_symlink()
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == (TEXT.encode(), 0o600)


@pytest.mark.parametrize(("name", "cause"), [(".", "it is a folder"), ("absent/a", "does not exist"), ("a\0", "null")])
def test_what_cannot_be_written_is_known_beforehand(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_writable(tmp_path / name)


_KILLED_WHILE_WRITING = """
import os, sys, time
from feynrules.text.files import write
with write(sys.argv[1]) as temporary:
    temporary.write_text("half")
    os.kill(os.getpid(), int(sys.argv[2]))
    time.sleep(30)
"""


@pytest.mark.skipif(os.name != "posix", reason="it needs signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGINT"])
def test_a_signal_leaves_the_old_file_and_no_other(tmp_path, name):
    number = getattr(signal, name)
    (tmp_path / "a.txt").write_text("old")
    reset = f"import signal; signal.signal({number:d}, signal.{'default_int_handler' if number == 2 else 'SIG_DFL'})"
    command = [sys.executable, "-c", reset + _KILLED_WHILE_WRITING, tmp_path / "a.txt", f"{number:d}"]
    assert subprocess.run(command, capture_output=True).returncode == -number
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.txt": "old"}


@pytest.mark.parametrize("handler", [signal.SIG_DFL, signal.SIG_IGN, print])
def test_writing_leaves_the_handlers_of_signals_as_they_were(tmp_path, handler):
    before = signal.signal(signal.SIGTERM, handler)
    try:
        write_text(tmp_path / "a.txt", "new")
        assert signal.getsignal(signal.SIGTERM) == handler
    finally:
        signal.signal(signal.SIGTERM, before)
