"""Seeded calls of eigsh against LAPACK: 1,000 of them, or 10,000 with BARBELL_LONG set."""

import os

from lapack_cases import draw, fault, judge

import barbell


def test_no_answer_is_wrong_and_hardly_any_call_fails():
    calls = 10_000 if os.environ.get("BARBELL_LONG") else 1000
    verdicts = [judge(seed) for seed in range(calls)]
    wrong, failed = ([text for verdict, text in verdicts if verdict == kind] for kind in ("wrong", "failed"))
    print(f"{calls} calls: {len(wrong)} wrong, {len(failed)} failed", *failed, sep="\n")
    assert not wrong, "\n".join(wrong)
    assert len(failed) < 5 * calls / 10_000, "\n".join(failed)


def test_the_judge_sees_a_skipped_value_and_a_repeated_vector():
    cases = (case for case in map(draw, range(300)) if case.name.startswith(("path, none", "full, none")))
    cases = [case for case in cases if case.settings["which"] in ("LA", "SA") and "sigma" not in case.settings]
    assert cases
    for case in cases:
        k, which = case.settings["k"], case.settings["which"]
        w, v = barbell.eigsh(case.a, k + 1, which=which)
        kept, skipping = (slice(k), slice(1, None)) if which == "SA" else (slice(1, None), slice(k))
        assert fault(case, w[kept], v[:, kept]) is None
        assert fault(case, w[skipping], v[:, skipping])
        assert k == 1 or fault(case, w[[0] * k], v[:, [0] * k])
