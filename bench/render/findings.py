"""A few sentences that say what a run found, losses included.

Each is about the whole run, and counts only the sources on which the codecs in it were measured.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from statistics import fmean, median

from .contests import (
    DIRECT,
    PAPER,
    Estimate,
    at_best_block,
    is_close,
    leaders,
    length_of,
    time_of,
    with_direct_method,
)
from .own_codes import own_code_findings
from .rankings import AUTO, against_peers, ranking, size_ratios
from .ratios import Ratios
from .words import (
    Record,
    bits,
    counted,
    excess,
    extent,
    family,
    grouped,
    label,
    listed,
    place,
    place_noun,
    round_trip,
    working,
)

_some = partial(listed, most=4)


def findings(rows: Sequence[Record]) -> list[str]:
    good = working(rows)
    timed = [row for row in good if row["encode_s"] is not None]
    at_blocks = ", at the block length that is shortest," * any(row["block"] for row in timed)
    sentences = [
        *own_code_findings(rows),
        *_files(rows),
        *_graphs(good),
        *_winners("the shortest", with_direct_method(good), length_of),
        *_winners("the quickest round trip" + at_blocks, at_best_block(timed), time_of),
        *_paper_code(good),
        *_ranking(rows),
        *_best_parameters(good),
        *_best_blocks(good),
    ]
    if failed := sum(row["status"].startswith("failed") for row in rows):
        sentences.append(
            f"{failed} of {len(rows)} rows failed; the notes under the tables say why."
        )
    return sentences or ["No row could be measured."] * (not good)


def _winners(
    what: str,
    rows: Sequence[Record],
    measure: Callable[[Record], Estimate],
) -> list[str]:
    def names(some: Sequence[Record]) -> list[str]:
        return list(dict.fromkeys(family(row).replace(DIRECT, PAPER) for row in some))

    contests = [group for group in grouped(rows, place).values() if len(names(group)) > 1]
    won = [names(leaders(group, measure)) for group in contests]
    close = sum(is_close(group, measure) for group in contests)
    if len(contests) < 2:
        doubt = ", by less than the measurement's error" * close
        return [
            f"On {place(group[0])}, {what} of those compared is {_some(own, 'or')}{doubt}."
            for group, own in zip(contests, won, strict=True)
        ]
    wins = Counter(name for own in won for name in own)
    entered = Counter(name for group in contests for name in names(group))
    shares = [
        f"{name} on {count}"
        + f" of the {entered[name]} that it ran on" * (entered[name] < len(contests))
        for name, count in wins.most_common()
    ]
    where = counted(len(contests), place_noun(rows))
    text = f"Of the codecs compared on {where}, {what} is {_some(shares)}."
    text += " A tie counts for each." * (wins.total() > len(contests))
    return [text + f" On {close}, the lead is within the measurement's error." * bool(close)]


def _files(rows: Sequence[Record]) -> list[str]:
    if not (pairs := against_peers(rows)):
        return []
    sizes = size_ratios(pairs)
    sentences = [f"{AUTO} takes {sizes.typical('the size of the smallest peer')}.{sizes.losses()}"]
    zstd = {place(row): round_trip(row) for row in working(rows) if row["codec"] == "zstd-1"}
    if times := {place(r): (round_trip(r), zstd[place(r)]) for r, _ in pairs if place(r) in zstd}:
        typical = Ratios(times).typical("as long as zstd-1's", "quicker", 1)
        sentences.append(f"The round trip of {AUTO} takes {typical}.")
    return sentences


def _graphs(rows: Sequence[Record]) -> list[str]:
    ours = [
        row for row in rows if row["codec"] == AUTO and row["urn_bits"] and row["one_rank_bits"] > 1
    ]
    if len(ours) < 2:
        return []
    shares = sorted((row["mean_bits"] / row["one_rank_bits"], place(row)) for row in ours)
    beaten = sum(row["mean_bits"] < row["urn_bits"] for row in ours)
    return [
        f"On the median graph, {AUTO} takes {median(share for share, _ in shares):.1%} of one "
        f"rank's size. That runs from {shares[0][0]:.1%} on {shares[0][1]} to {shares[-1][0]:.1%} "
        f"on {shares[-1][1]}. It is under the Polya urn on {beaten} of {len(ours)} graphs."
    ]


def _ranking(rows: Sequence[Record]) -> list[str]:
    ranked = ranking(rows)
    order = _some([f"{name} {bits(fmean(own))} ({bits(median(own))})" for name, own, _ in ranked])
    return [f"The weight codes by mean (and median) excess, in bits: {order}."] if ranked else []


def _best_parameters(rows: Sequence[Record]) -> list[str]:
    tuned = grouped((row for row in rows if row["parameters"]), family)
    choices = {name: _best(own, lambda row: row["parameters"]) for name, own in tuned.items()}
    return [f"The best parameter of {name} is {best}." for name, best in choices.items() if best]


def _best_blocks(rows: Sequence[Record]) -> list[str]:
    """A code with parameters counts at its best ones. Codes that agree share a sentence."""
    families = grouped(rows, family)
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


def _best(rows: Sequence[Record], setting: Callable[[Record], str]) -> str:
    """The setting of the shortest row on each source that has a choice. Ties are all named."""
    sources: dict[str, list[str]] = {}
    for where, group in grouped(rows, place).items():
        if len(set(map(setting, group))) > 1:
            least = min(map(excess, group)) + 1e-9
            best = dict.fromkeys(setting(row) for row in group if excess(row) <= least)
            sources.setdefault(" or ".join(best), []).append(where)
    return "; ".join(f"{best} on {_some(places)}" for best, places in sources.items())


def _paper_code(rows: Sequence[Record]) -> list[str]:
    places = grouped((row for row in rows if row["kind"] != "file"), place)
    direct = {place(row): row for own in places.values() for row in own if label(row) == PAPER}
    sentences = []
    if direct:
        span = extent([excess(row) for row in direct.values()])
        where = f" on {counted(len(direct), place_noun(rows))}" * (len(places) > 1)
        sentences.append(f"The paper's direct method is {span} bits over the entropy{where}.")
    others = (row for row in at_best_block(rows) if place(row) in direct and row["codec"] != PAPER)
    shares = []
    for name, own in grouped(others, lambda row: row["codec"]).items():
        wins = sum(length_of(direct[place(row)]).over(length_of(row)) > 0 for row in own)
        both = " where both ran" * (len(own) < len(direct))
        if wins:
            shares.append((wins, name + f" (on {wins} of {len(own)}{both})" * (len(direct) > 1)))
    if shares:
        shares.sort(key=lambda share: -share[0])
        sentences[0] += f" It is beaten by {_some([text for _, text in shares])}."
    return sentences + _in_blocks_only(
        [own for where, own in places.items() if where not in direct]
    )


def _in_blocks_only(places: Sequence[Sequence[Record]]) -> list[str]:
    """The direct method pays for one weight alone, so it may be shortest where it was left out."""
    places = [own for own in places if any(row["codec"] == PAPER for row in own)]
    if not places:
        return []
    text = f"On {_some([place(own[0]) for own in places])}, the paper's code ran only in blocks."
    known = [excess(r) for own in places for r in with_direct_method(own) if r["codec"] == DIRECT]
    if len(known) < len(places):
        return [f"{text} Its direct method (--block direct) may be shorter than all that ran."]
    span = extent(known)
    return [f"{text} By the direct method (--block direct), its exact excess is {span} bits."]
