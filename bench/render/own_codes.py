"""What a run found about each of the user's own codes."""

from collections.abc import Sequence

from ..codecs.registry import CODECS, WEIGHT_CODES
from .contests import PAPER, length_of
from .words import (
    Record,
    bits,
    counted,
    excess,
    extent,
    family,
    grouped,
    listed,
    place,
    place_noun,
    verdict,
    working,
)

HUFFMAN = WEIGHT_CODES["huffman"].name


def is_built_in(codec: str) -> bool:
    return codec.removesuffix("+tb") in CODECS


def own_code_findings(rows: Sequence[Record]) -> list[str]:
    own = (row for row in rows if row["kind"] and not is_built_in(row["codec"]))
    built_in = grouped((row for row in working(rows) if is_built_in(row["codec"])), place)
    return [_finding(name, group, built_in) for name, group in grouped(own, family).items()]


def _finding(name: str, rows: Sequence[Record], built_in: dict[str, list[Record]]) -> str:
    """On each source the code counts at its best parameters and block length."""
    best = [min(group, key=excess) for group in grouped(working(rows), place).values()]
    if not best:
        return f"{name} was not measured: {rows[0]['status']}"
    rivals = [(row, _rivals(row, built_in.get(place(row), []))) for row in best]

    def pairs(*codecs: str) -> list[tuple[Record, Record]]:
        found = ((row, [r for r in own if _plain(r) in codecs]) for row, own in rivals)
        return [(row, min(some, key=excess)) for row, some in found if some]

    tuned = ", at its best parameters," * any(row["parameters"] for row in best)
    huffman, others = pairs(HUFFMAN), pairs(*CODECS.keys() - {HUFFMAN})
    names = list(dict.fromkeys(_plain(rival) for _, rival in others))
    kind = "weight code" if best[0]["role"] == "weight code" else "codec"
    parts = [f"against {HUFFMAN} it is {_gaps(huffman)}"] if huffman else []
    if others:
        who = f"the best {'other ' * bool(huffman)}built-in {kind} that was run"
        parts.append(f"against {who} ({listed(names, 'or')}) it is {_gaps(others)}")
    if names != [PAPER] and (paper := pairs(PAPER)):
        parts.append(f"against {PAPER} it is {_gaps(paper)}")
    span = extent([excess(row) for row in best])
    text = f"{name}{tuned} has an excess of {span} bits."
    text += "".join(f" {part[0].upper()}{part[1:]}." for part in parts)
    if not huffman:
        text += f" {HUFFMAN} was not measured beside it: --codec {HUFFMAN} adds it."
    for status, group in grouped((row for row in rows if row["status"] != "ok"), verdict).items():
        verb = "failed" if status == "failed" else "was skipped"
        text += f" It {verb} on {counted(len(grouped(group, place)), place_noun(group))}."
    return text


def _plain(row: Record) -> str:
    return str(row["codec"]).removesuffix("+tb")


def _rivals(row: Record, built_in: Sequence[Record]) -> list[Record]:
    """A weight code is set against weight codes that have the same blocks and the same ranks."""
    if row["role"] != "weight code":
        return list(built_in)

    def setting(one: Record) -> tuple[object, ...]:
        return one["role"], one["block"], one["codec"].endswith("+tb")

    return [rival for rival in built_in if setting(rival) == setting(row)]


def _gaps(pairs: Sequence[tuple[Record, Record]]) -> str:
    gaps = [length_of(own).over(length_of(rival)) for own, rival in pairs]
    sides = {
        "shorter": [-gap for gap in gaps if gap < 0],
        "longer": [gap for gap in gaps if gap > 0],
        "level": [gap for gap in gaps if not gap],
    }
    parts, total = [], counted(len(gaps), place_noun(own for own, _ in pairs))
    for side, some in sides.items():
        if some:
            by = "" if side == "level" else f"{extent(some, _amount)} bits "
            where = f" on {len(some)} of {total}" * (len(gaps) > 1)
            parts.append(f"{by}{side}{where}")
    return listed(parts)


def _amount(gap: float) -> str:
    return bits(gap) if gap >= 0.01 else f"{gap:.1g}"
