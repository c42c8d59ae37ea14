import json
import os
import sys

import pytest
from hypothesis import HealthCheck, settings

from sionna_girth12._cli import main
from sionna_girth12._tensors.blocks.native_engine import NativeCallback

os.environ.setdefault("MPLBACKEND", "Agg")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def girth12(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        monkeypatch.setattr(sys, "argv", ["girth12", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        assert (stop.value.code or 0) == status, err
        run.out, run.err = out, err
        return err if status else json.loads(out) if "--json" in line else out

    return run


@pytest.fixture
def native_calls(monkeypatch):
    """The number of frames in each call that a block gives to the native engine."""
    calls = []
    decode = NativeCallback.__call__

    def counted(self, logits, num_iter):
        calls.append(len(logits))
        return decode(self, logits, num_iter)

    monkeypatch.setattr(NativeCallback, "__call__", counted)
    return calls


@pytest.fixture
def as_on_gpu(monkeypatch):
    """A function after whose call new blocks take the form that they have on a GPU."""
    import framework

    target = f"sionna_girth12._hosts.{framework.ENGINE}.ops.{framework.OPS}.on_accelerator"
    return lambda: monkeypatch.setattr(target, True)
