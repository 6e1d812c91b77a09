from pathlib import Path

import pytest
from hypothesis import settings

import corrigenda
from corrigenda.proofs._claims import Claim
from corrigenda.proofs._evidence import gather
from corrigenda.proofs._proving import prove
from corrigenda.proofs._reading import read
from corrigenda.proofs._trial import Trial

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))


def _claim(line):
    """`tex ;; assumption ;; def definition`"""
    tex, *rest = (part.strip() for part in line.split(";;"))
    define = tuple(part[4:] for part in rest if part.startswith("def "))
    return Claim("test", tex, tuple(part for part in rest if not part.startswith("def ")), define)


@pytest.fixture(scope="session")
def claim():
    return _claim


@pytest.fixture(scope="session")
def sampled():
    return lambda line: gather(Trial(read(_claim(line))), 0)


@pytest.fixture(scope="session")
def proof():
    return lambda line: prove(_claim(line))


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parent.parent


@pytest.fixture(scope="session")
def paper_report():
    return corrigenda.check("chien2012", timeout=120)
