"""A few sentences, computed from the rows, that say what a run found: losses included."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from statistics import fmean, geometric_mean

from ..codecs.registry import CODECS
from .rankings import AUTO, against_peers, ranking, stored_bytes
from .words import (
    Record,
    bits,
    entropy_of,
    excess,
    grouped,
    label,
    place,
    round_trip,
    seconds,
    working,
)


def findings(rows: Sequence[Record]) -> list[str]:
    good = working(rows)
    places = list(grouped(good, place).values())
    sentences = [
        *_files(rows),
        *_graphs(good),
        *_ranking(rows),
        *_best_parameters(good),
        *_best_blocks(good),
        *_variants(places),
        *_paper_code(places),
    ]
    sentences += _longest(places)
    if failed := sum(row["status"].startswith("failed") for row in rows):
        sentences.append(
            f"{failed} of {len(rows)} rows failed; the notes under the tables say why."
        )
    return sentences or ["No row could be measured."]


def _files(rows: Sequence[Record]) -> list[str]:
    if not (pairs := against_peers(rows)):
        return []
    ratios = [stored_bytes(ours) / stored_bytes(peer) for ours, peer in pairs]
    text = (
        f"{AUTO} takes {geometric_mean(ratios):.3f} times the size of the smallest peer (geometric "
        f"mean), and is the smaller on {sum(ratio < 1 for ratio in ratios)} of {len(ratios)} files."
    )
    ours, peer = max(pairs, key=lambda pair: pair[0]["mean_bits"] - pair[1]["mean_bits"])
    if (lost := ours["mean_bits"] - peer["mean_bits"]) > 0:
        share = lost / peer["mean_bits"]
        text += f" Its largest loss is {lost / 8:,.0f} bytes ({share:.1%}), "
        text += f"to {peer['codec']} on {place(ours)}."
    zstd = {place(row): round_trip(row) for row in working(rows) if row["codec"] == "zstd-1"}
    if times := [round_trip(ours) / zstd[place(ours)] for ours, _ in pairs if place(ours) in zstd]:
        text += f" Its round trip takes {geometric_mean(times):.1f} times as long as zstd-1's."
    return [text]


def _graphs(rows: Sequence[Record]) -> list[str]:
    ours = [
        row for row in rows if row["codec"] == AUTO and row["urn_bits"] and row["one_rank_bits"] > 1
    ]
    if len(ours) < 2:
        return []
    shares = sorted((row["mean_bits"] / row["one_rank_bits"], place(row)) for row in ours)
    beaten = sum(row["mean_bits"] < row["urn_bits"] for row in ours)
    return [
        f"{AUTO} takes from {shares[0][0]:.1%} of one rank's size, on {shares[0][1]}, to "
        f"{shares[-1][0]:.1%}, on {shares[-1][1]}. It is under the Polya urn on {beaten} of "
        f"{len(ours)} graphs."
    ]


def _ranking(rows: Sequence[Record]) -> list[str]:
    order = _some([f"{name} {bits(fmean(own))}" for name, own, _ in ranking(rows)])
    return [f"The weight codes by mean excess over entropy, in bits: {order}."] if order else []


def _some(items: list[str]) -> str:
    return ", ".join(items[:4]) + f" and {len(items) - 4} more" * (len(items) > 4)


def _best_parameters(rows: Sequence[Record]) -> list[str]:
    tuned = grouped((row for row in rows if row["parameters"]), _family)
    choices = {name: _best(own, lambda row: row["parameters"]) for name, own in tuned.items()}
    return [f"The best parameter of {name} is {best}." for name, best in choices.items() if best]


def _best_blocks(rows: Sequence[Record]) -> list[str]:
    """A code with parameters counts at its best ones. Codes that agree share a sentence."""
    families = grouped(rows, _family)
    agreeing: dict[str, list[str]] = {}
    for name, own in families.items():
        longest = {
            where: max(row["block"] or math.inf for row in group)
            for where, group in grouped(own, place).items()
        }
        if best := _best(own, partial(_block_name, longest)):
            agreeing.setdefault(best, []).append(name)
    return [
        f"The best block length for {_some(names)} is {best}." for best, names in agreeing.items()
    ]


def _block_name(longest: dict[str, float], row: Record) -> str:
    """A better length may lie past the end of a sweep, so that end is marked."""
    block: int | None = row["block"]
    return f"{block or 'direct'}" + " (the longest tried)" * (block == longest[place(row)])


def _family(row: Record) -> str:
    return str(row["codec"]).replace(f"({row['parameters']})", "")


def _best(rows: Sequence[Record], setting: Callable[[Record], str]) -> str:
    """The setting of the shortest row on each source that has a choice. Ties are all named."""
    sources: dict[str, list[str]] = {}
    for where, group in grouped(rows, place).items():
        if len(set(map(setting, group))) > 1:
            least = min(map(excess, group)) + 1e-9
            best = dict.fromkeys(setting(row) for row in group if excess(row) <= least)
            sources.setdefault(" or ".join(best), []).append(where)
    return "; ".join(f"{best} on {_some(places)}" for best, places in sources.items())


def _variants(places: list[list[Record]]) -> list[str]:
    """Users' own codes, against the paper's code at the same block length."""
    gaps: dict[str, list[tuple[float, str]]] = {}
    for group in places:
        paper = {row["block"]: row for row in group if row["codec"] == "bernoullizip"}
        for row in group:
            if row["codec"].removesuffix("+tb") not in CODECS and row["block"] in paper:
                where = place(row) + f" in blocks of {row['block']}" * bool(row["block"])
                gap = excess(row) - excess(paper[row["block"]])
                gaps.setdefault(row["codec"], []).append((gap, where))
    sentences = []
    for name, own in gaps.items():
        ends = dict.fromkeys(f"{gap:+,.2f} bits on {where}" for gap, where in (min(own), max(own)))
        wins = f", and shorter in {sum(gap < -1e-9 for gap, _ in own)} of {len(own)} cases"
        sentences.append(
            f"Against bernoullizip, {name} is {' to '.join(ends)}{wins * (len(own) > 1)}."
        )
    return sentences


def _paper_code(places: list[list[Record]]) -> list[str]:
    ours, beaten_by = [], []
    for group in places:
        direct = [row for row in group if label(row) == "bernoullizip" and row["kind"] != "file"]
        if direct:
            ours.append(excess(direct[0]))
            beaten_by += [label(row) for row in group if excess(row) < ours[-1] - 1e-9]
    if not ours:
        return []
    span = " to ".join(dict.fromkeys((bits(min(ours)), bits(max(ours)))))
    sentences = [f"The paper's direct method is {span} bits over the entropy."]
    if counts := {name: beaten_by.count(name) for name in beaten_by}:
        names = sorted(counts, key=lambda name: -counts[name])
        shares = {name: f" (on {counts[name]} of {len(ours)} sources)" for name in names}
        listed = _some([name + shares[name] * (len(ours) > 1) for name in names])
        sentences[0] += f" It is beaten by {listed}."
    return sentences


def _longest(places: list[list[Record]]) -> list[str]:
    if not places:
        return []
    group = max(places, key=lambda group: group[0]["n"])
    best = min(group, key=excess)
    ties = " or ".join(label(row) for row in group if excess(row) < excess(best) + 1e-9)
    side = "over" if excess(best) >= 0 else "under"
    text = f"On {place(best)}, the shortest is {ties}, "
    text += f"{bits(abs(excess(best)))} bits {side} the {entropy_of(best)}"
    if best["encode_s"] is not None:
        quickest = min(group, key=round_trip)
        text += f"; the quickest round trip is {label(quickest)}'s, {seconds(round_trip(quickest))}"
    return [text + "."]
