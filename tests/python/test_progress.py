import io
import sys

import dimod
import pytest
from problems import random_qubo

from kiln_qubo import Sampler, _progress, solve

QUBO = random_qubo(80, 0.5)
BQM = dimod.BQM.from_qubo(QUBO, offset=1000)
CALLS = {
    "solve": lambda **options: solve(BQM, **options),
    "solve a model": lambda **options: solve(dimod.CQM.from_bqm(BQM), **options),
    "sample": lambda **options: Sampler().sample(BQM, num_reads=2, **options),
    "sample a model": lambda **options: Sampler().sample_cqm(dimod.CQM.from_bqm(BQM), **options),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_the_callback_may_stop_a_run_that_would_never_end(call):
    answer = call(target=-1e9, progress=lambda progress: True)
    reasons = answer.info["stop_reason"] if hasattr(answer, "info") else [answer.report["stop_reason"]]
    assert set(reasons) == {"cancelled"}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_what_the_callback_raises_comes_out(call):
    with pytest.raises(ZeroDivisionError):
        call(target=-1e9, progress=lambda progress: 1 / 0)


@pytest.mark.parametrize("maximize", [False, True])
def test_the_reports_improve_and_end_with_the_answer(maximize):
    seen = []
    result = solve(BQM, maximize=maximize, repeats=2, progress=lambda progress: seen.append(progress) or 7)
    energies = [progress.energy for progress in seen]
    assert len(seen) > 1 and energies == sorted(energies, reverse=not maximize)
    assert (energies[-1], result.report["stop_reason"]) == (result.energy, "repeats")
    solve(dimod.BQM({"a": 2}, {}, 5, "BINARY"), maximize=maximize, progress=seen.append)
    assert seen[-1].bound == seen[-1].energy == (7 if maximize else 5)


@pytest.mark.parametrize(
    ("is_terminal", "progress", "is_shown"),
    [(True, None, True), (False, None, False), (True, False, False), (False, True, True)],
)
def test_the_bar_shows_where_it_is_wanted_and_is_wiped(monkeypatch, is_terminal, progress, is_shown):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(_progress, "SECONDS_BEFORE_BAR", 0)
    result = solve(QUBO, timeout=100, repeats=1, progress=progress)
    text = stream.getvalue()
    assert (f"of 100, best {result.energy:g}" in text and text.endswith(" \r")) if is_shown else text == ""
