"""Finding genes by what a user types, and saying why one is not there."""

import re
from collections.abc import Iterator
from itertools import islice
from string import ascii_lowercase, digits
from typing import NamedTuple

from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.display import shortened, some_of
from lagnet_widgets.data.expression import Expression

_TERM = re.compile(r"[^\s,;]+")
_QUOTES = "\"'“”‘’[]"
_MOST_WORDS_IN_A_NAME = 4
_LONGEST_TYPO = 30


class Found(NamedTuple):
    genes: tuple[str, ...]  # IDs, in the order asked for
    absent: tuple[str, ...]  # a sentence for each term that gave none


class Suggestion(NamedTuple):
    gene: str
    label: str  # `find_genes` finds the gene by it
    hint: str  # the alias or ID, and the description or why the gene was left out
    analysed: bool


def find_genes(data: Expression, text: str, *, measured: bool = False) -> Found:
    """By ID, name or alias, singly or in a list. Failing that, by a part of a name or annotation.

    With `measured`, a gene that was left out counts as found.
    """
    terms = dict(_terms(data, text))
    if not all(terms.values()) and (partly := _containing(data, text.strip().casefold(), measured)):
        return Found(tuple(partly), ())
    genes, absent = [], []
    for term, called in terms.items():
        genes += (found := [gene for gene in called if measured or gene in data.genes])
        if not found:
            absent.append(_left_out(data, term, called[0]) if called else _unknown(data, term))
    return Found(tuple(dict.fromkeys(genes)), tuple(absent))


def suggest_genes(data: Expression, text: str, most: int = 10, *, measured: bool = False) -> list[Suggestion]:
    """Genes with a name, ID or alias that starts like the last term. Those left out come last."""
    names, labels, descriptions = data._names, data._names.all_labels, data._names.descriptions
    matched: dict[str, str] = {}
    for start in [text.strip(), *_TERM.findall(text)[-1:]]:
        if start and not matched:
            for gene, key in islice(names.starting(start.casefold()), 20 * most):
                matched.setdefault(gene, key)
    suggestions = []
    for gene in sorted(matched, key=lambda gene: not measured and gene not in data.genes)[:most]:
        analysed, label = measured or gene in data.genes, labels[gene]
        alias = [f"also {name}" for name in names.aliases.get(gene, ()) if name.casefold() == matched[gene]]
        about = descriptions[gene] if analysed else f"left out: {_reason(data, gene)}"
        hint = " · ".join(filter(None, [*alias[:1], "" if gene in label else gene, shortened(about, 80)]))
        suggestions.append(Suggestion(gene, label, hint, analysed))
    return suggestions


def _terms(data: Expression, text: str) -> Iterator[tuple[str, list[str]]]:
    """The longest names come first, since a name may hold a comma or a space."""
    if whole := data._names.called(text):
        yield text.strip(), whole
        return
    words, first = list(_TERM.finditer(text)), 0
    while first < len(words):
        for last in reversed(range(first, min(first + _MOST_WORDS_IN_A_NAME, len(words)))):
            term = text[words[first].start() : words[last].end()]
            if called := data._names.called(term) or data._names.called(term := term.strip(_QUOTES)):
                break
        if term:
            yield term, called
        first = last + 1


@remembered
def _searched(data: Expression, measured: bool) -> list[list[str]]:
    labels = data._names.all_labels if measured else data._names.labels
    annotations = data._names.annotations if measured else data.annotations
    columns = [labels, labels.index.to_series(), *(column for _, column in annotations.items())]
    return [
        [
            "" if blank else str(cell).casefold()
            for cell, blank in zip(each.tolist(), each.isna(), strict=True)
        ]
        for each in [*columns, data._names.descriptions[labels.index]]
    ]


def _containing(data: Expression, term: str, measured: bool) -> list[str]:
    """From the first column that has the term as a whole cell, or else the first that has it in one."""
    genes = data._names.all_labels.index if measured else data.genes
    for whole in (True, False):
        for cells in _searched(data, measured):
            if rows := [row for row, cell in enumerate(cells) if (term == cell if whole else term in cell)]:
                return genes[rows].tolist()
    return []


def _reason(data: Expression, gene: str) -> str:
    return data._why_left_out.get(gene, "it is not among the genes analysed")


def _left_out(data: Expression, term: str, gene: str) -> str:
    [name] = data._names.symbols_of([gene])
    called = gene if name == gene else f"{name} ({gene})"
    if term.casefold() not in (name.casefold(), gene.casefold()):
        called = f"{term}, which is {called},"
    return f"{called} was left out: {_reason(data, gene)}."


def _unknown(data: Expression, term: str) -> str:
    names, key = data._names, term.casefold()
    typos = list(_one_slip_from(key)) if len(key) <= _LONGEST_TYPO else []
    near = names.symbols_of(names.by_name[typo][0] for typo in typos if typo in names.by_name)
    near += [names.by_id[typo][0] for typo in typos if typo in names.by_id]
    near += names.symbols_of(gene for gene, _ in islice(names.starting(key), 3))
    sentence = f"No gene is called “{shortened(term)}”."
    if near:
        return f"{sentence} Did you mean {' or '.join(list(dict.fromkeys(near))[:3])}?"
    return f"{sentence} These data have genes such as {some_of(data._names.labels.iloc[:2])}."


def _one_slip_from(key: str) -> Iterator[str]:
    """Looking these up takes the same time however many genes there are. The likeliest come first."""
    cuts = [(key[:at], key[at:]) for at in reversed(range(len(key) + 1))]
    letters = digits + ascii_lowercase + "-"
    yield from (head + tail[1] + tail[0] + tail[2:] for head, tail in cuts if len(tail) > 1)
    yield from (head + tail[1:] for head, tail in cuts if tail)
    yield from (head + letter + tail[1:] for head, tail in cuts if tail for letter in letters)
    yield from (head + letter + tail for head, tail in cuts for letter in letters)
