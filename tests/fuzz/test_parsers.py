"""A short, seeded run of tests/fuzzer.py."""

import signal

import pytest
from fuzzer import PARSERS, Parser, faults, seeds

pytestmark = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="the guard against hangs needs setitimer")


@pytest.mark.parametrize("name", PARSERS)
def test_damaged_input_gives_a_result_or_a_clear_error(name, tmp_path):
    assert list(faults(name, range(25), tmp_path)) == []


@pytest.mark.slow
@pytest.mark.parametrize("name", PARSERS)
def test_the_seeds_are_valid_and_more_damage_does_no_harm(name, tmp_path):
    assert seeds(name)
    for seed in seeds(name):
        PARSERS[name].attempt(seed, tmp_path)
    assert list(faults(name, range(25, 250), tmp_path)) == []


def test_the_fuzzer_finds_a_careless_parser(tmp_path, monkeypatch):
    monkeypatch.setitem(PARSERS, "careless", Parser(lambda: ["12"], lambda text, _: int(text)))
    assert "ValueError" in next(faults("careless", range(25), tmp_path))
