"""Findings and summaries, on rows that are built to tempt them into a wrong conclusion."""

import pytest

from bench.render.ratios import Ratios
from bench.render.views import run_report
from bench.results import to_frame


def row(codec, source, excess=None, **more):
    is_weight_code = codec.startswith(("bernoullizip", "enumerative", "mine"))
    fixed = {"codec": codec, "source": source, "kind": "markov", "n": 99, "p": 0.5, "trials": 0}
    fixed |= {"role": "weight code" if is_weight_code else "codec", "entropy_bits": 100}
    if excess is None:
        return fixed | {"status": "skipped: too long"} | more
    return fixed | {"status": "ok", "exact_mean_bits": 100 + excess} | more


def sampled(codec, source, excess, interval, seconds=1.0, **more):
    figures = {
        "mean_bits": 100 + excess,
        "paired_excess_bits": excess,
        "paired_ci95_bits": interval,
    }
    figures |= {"exact_mean_bits": None, "trials": 3, "encode_s": seconds, "decode_s": seconds}
    return row(codec, source, excess, **figures | more)


def report(*rows):
    return run_report(to_frame(rows, {}))


def said(*rows):
    return " ".join(report(*rows).findings)


def marked(table):
    return {(line.cells[0], table.columns[i]) for line in table.rows for i in line.best}


def test_a_skipped_source_is_not_counted_as_a_loss():
    rows = [row("bernoullizip", source, 2) for source in "ABC"]
    rows += [row("sequence-huffman", "A", 0), row("sequence-huffman", "B", 0)]
    text = said(*rows, row("sequence-huffman", "C"), row("ans", "C", 9))
    assert "sequence-huffman (on 2 of 2 where both ran)" in text
    assert "sequence-huffman on 2 of the 2 that it ran on and bernoullizip on 1." in text
    assert "2 of 3" not in text


def test_nothing_is_called_shortest_over_the_direct_method_that_was_left_out():
    rows = [row("bernoullizip", "A", 900, block=64, direct_bits=103), sampled("ans", "A", 34, 50)]
    assert "the shortest of those compared is bernoullizip" in said(*rows)
    assert "its exact excess is 3.00 bits" in said(*rows)
    assert marked(report(*rows).summaries[0]) == {("bernoullizip, direct", "A")}
    rows[0]["direct_bits"] = None
    assert "direct method (--block direct) may be shorter than all that ran" in said(*rows)


def test_the_longest_source_does_not_speak_for_the_run():
    rows = [row(codec, s, x) for s in "ABC" for codec, x in (("kt", 1), ("ans", 2))]
    text = said(*rows, row("kt", "D", 500, n=10**9), row("ans", "D", 2, n=10**9))
    assert "on 4 sources, the shortest is kt on 3 and ans on 1." in text


def test_a_lead_within_the_noise_is_called_that():
    close = said(sampled("kt", "A", 1.0, 0.3), sampled("ans", "A", 1.1, 0.3, seconds=2))
    assert "shortest of those compared is kt, by less than the measurement's error." in close
    assert "round trip of those compared is kt." in close
    assert "beaten" not in said(row("bernoullizip", "A", 2), sampled("ans", "A", 1.9, 0.3))


def test_a_lone_codec_wins_nothing():
    assert "shortest" not in said(row("ans", "A", 1), row("kt", "A"), row("ans", "B", 1))


def test_the_summary_marks_ties_and_the_best_block():
    rows = [row("kt", "A", 1), row("ans", "A", 1), row("golomb", "A", 1.001), row("xz", "A")]
    rows += [row("enumerative-fixed", "A", x, block=b) for b, x in ((8, 9), (16, 5), (32, 7))]
    table = report(*rows).summaries[0]
    assert marked(table) == {("kt", "A"), ("ans", "A")}
    assert [line.cells[1] for line in table.rows] == ["1.00", "1.00", "1.00", "skipped", "5.00/16"]


def test_a_users_code_is_set_against_huffman_and_the_best_built_in():
    rows = [row("mine", "A", 1.0), row("mine", "B", 0.7), row("mine", "C")]
    for source in "ABC":
        rows += [row("enumerative-huffman", source, 0.5), row("bernoullizip", source, 3)]
        rows += [row("bernoullizip-rice", source, 0.8), row("sequence-huffman", source, 0)]
        rows += [row("bernoullizip-rice+tb", source, 0.1)]  # its ranks are not like ours
    first = report(*rows).findings[0]
    assert first.startswith("mine has an excess of 0.70 to 1.00 bits.")
    assert "enumerative-huffman it is 0.20 to 0.50 bits longer on 2 of 2 sources." in first
    assert (
        "(bernoullizip-rice) it is 0.10 bits shorter on 1 of 2 sources and 0.20 bits longer"
        in first
    )
    assert first.endswith("It was skipped on 1 source.")


@pytest.mark.parametrize("own", [{"excess": 50}, {}, {"status": "failed: wrong decode"}])
def test_a_users_code_is_named_however_it_did(own):
    others = [row(f"mine{i}", "A", i) for i in range(9)]
    assert any(x.startswith("last ") for x in report(*others, row("last", "A", **own)).findings)


def test_one_small_file_does_not_make_the_headline():
    sizes = {"tiny": (10, 1000), "a": (1010, 1000), "b": (110, 100), "big": (101_000, 100_000)}
    rows = [
        sampled(codec, name, 0, None, kind="file", mean_bits=8 * size)
        for name, pair in sizes.items()
        for codec, size in zip(("bernoullizip-auto", "xz"), pair, strict=True)
    ]
    text = said(*rows)
    assert "1.010 times the size of the smallest peer on the median file, 1.000 in total" in text
    assert "0.325 as a geometric mean, and is smaller on 1 of 4." in text
    assert "by ratio is on b (1.100 times, 10 bytes more), and by bytes on big (1.010" in text
    assert Ratios({"a": (1, 2), "b": (2, 2)}).losses() == ""


def test_titles_tell_runs_apart():
    runs = [
        [row("kt", "A", 1)],
        [row("kt", "B", 1)],
        [row("kt", "A", 1, code_p=0.1)],
        [sampled("kt", "A", 1, 0)],
        [row("kt", name, 1, kind="file") for name in "AB"],
        [row("kt", name, 1, kind="file", edges=5) for name in "AB"],
    ]
    assert len({report(*rows).title for rows in runs}) == len(runs)
