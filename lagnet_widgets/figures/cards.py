"""What the network says of the selection, in a few lines."""

from typing import Any

import numpy as np

from lagnet_widgets.analysis.analysis import Analysis, touching
from lagnet_widgets.analysis.columns import delay_text, edge_table
from lagnet_widgets.common.display import counted, likelihood_text, number, shortened
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.runs import Runs
from lagnet_widgets.figures import sentences, timing_cards
from lagnet_widgets.figures.lines import Line, Part, listed, plain
from lagnet_widgets.figures.pair_order import arrows, edge_row, order_in
from lagnet_widgets.network.evidence.marks import mark_phrase
from lagnet_widgets.network.evidence.probabilities import SURE_CHANCE
from lagnet_widgets.network.network import Network
from lagnet_widgets.reading.cleaning import CONSTANT

OWN_FIGURES = plain("These figures are for this pair alone, not for all that are shown.", "quiet")


def _again(row: Any, analysis: Analysis) -> str:
    comparison, answers = analysis._results.comparison, []
    other = (shortened(comparison.other.name, 32) or "the other experiment") if comparison else ""
    if other and np.isnan(row.r_other):
        answers.append(f"It cannot be tested in {other}.")
    elif other:
        answers.append(f"{'It does' if row.recurs else 'Not'} in {other}: r = {number(row.r_other, '.2f')}.")
    elif getattr(row, "marks", ""):
        answers.append("Doubtful: see the warning.")
    if getattr(row, "replicates_checked", 0):
        noun = "run" if isinstance(analysis.cached.data, Runs) else "replicate"
        answers.append(
            f"It holds in {row.replicates_holding} of {counted(row.replicates_checked, noun)} alone; they "
            "also chose it, so that is no independent test."
        )
    return " ".join(answers) or "Only a second experiment can tell."


def _chance(row: Any, analysis: Analysis) -> str:
    if np.isnan(chance := getattr(row, "p_chance", np.nan)):
        judged = analysis._results.evidence
        return "Not judged: it is not among the strongest." if judged else "Being judged…"
    if chance > 0.5 and analysis._results.follows_curves:
        return (
            f"The match could ({likelihood_text(chance)}): unrelated genes are as alike. The timing stands."
        )
    if chance > 0.5 and sentences.shares_shapes(analysis):
        return f"Yes ({likelihood_text(chance)}): many genes share this shape."
    verdict = "Probably" if chance > 0.5 else "Possibly" if row.marks or chance > SURE_CHANCE else "Hardly"
    return f"{verdict}: {likelihood_text(chance)} that this match is chance."


def _mirror_match(row: Any, data: Expression) -> str:
    source, target = getattr(row, "source_name", row.source), getattr(row, "target_name", row.target)
    sooner = f"{target} {delay_text(-row.rival_lag_time, -row.rival_lag_time, data)} before {source}"
    return (
        f"They also match {'as opposites' if row.rival_r < 0 else 'in step'}, with "
        f"{sooner if row.rival_lag_time else 'no delay'} (r\xa0=\xa0{number(row.rival_r, '.2f')})."
    )


def _edge_card(analysis: Analysis, row: Any) -> list[Line]:
    order = order_in(analysis, row)
    card = [
        Line([Part("Which is first?", "strong"), Part(order.claim), Part(order.grounds, "quiet")]),
        Line([Part("Could it be chance?", "strong"), Part(_chance(row, analysis))]),
        Line([Part("Would it show again?", "strong"), Part(_again(row, analysis))]),
    ]
    if getattr(row, "marks", "") and (evidence := analysis._results.evidence):
        rests = mark_phrase(int(evidence._evidence["marks"][row.Index]))
        card.append(plain(f"It {rests}, which these numbers do not allow for.", "warning"))
    if not np.isnan(getattr(row, "rival_r", np.nan)) and not analysis._results.follows_curves:
        card.append(plain(_mirror_match(row, analysis.cached.data), "warning"))
    return card


def edge_cards(analysis: Analysis, edges: Network) -> list[list[Line]]:
    return [_edge_card(analysis, row) for row in edge_table(edges, analysis._column_context).itertuples()]


def _partners(analysis: Analysis, gene: str) -> list[Line]:
    data = analysis.cached.data
    if gene not in data.genes:
        reason = analysis.data._why_left_out.get(gene, CONSTANT)
        button = [Part("Add it", "button", {"prepare": {"keep": [gene]}})] * (reason != CONSTANT)
        return [Line([Part(f"It is not in the network: {reason}."), *button], "warning")]
    own = analysis.shown._subset(touching(analysis.shown, (gene,)))
    drawn = arrows(analysis, own)
    leads = drawn.sources == data.genes.get_loc(gene)
    names = data._names.labels.to_numpy()[np.where(leads, drawn.targets, drawn.sources)]
    links = [
        Part(name, "", {"select": {"selected_edge": edge}})
        for name, edge in zip(names, own._labels.tolist(), strict=True)
    ]
    # The paper's arrows show the best match, which is not always an order that the card would claim.
    headings = ("Leads", "Follows") if analysis._results.follows_curves else ("Arrows to", "Arrows from")
    kinds = np.where(drawn.labels == 0, 2, ~leads)
    return [
        line
        for kind, heading in enumerate((*headings, "Lines to"))
        for line in listed(heading, [links[at] for at in np.flatnonzero(kinds == kind)])
    ] or [plain("It has no partner with this threshold and these filters.", "quiet")]


def selection_card(analysis: Analysis) -> list[Line]:
    genes, edge, data = analysis.view.selected_genes, analysis.view.selected_edge, analysis.data
    if edge is not None:
        card = _edge_card(analysis, edge_row(analysis._results, edge))
        if analysis.curves and data._reference:
            card[0].parts.append(Part(f"in {sentences.condition(analysis)}"))
            card[1:1] = timing_cards.pair_lines(analysis.curves, genes, but=analysis.cached.data)
        described = [(gene, text) for gene in genes if (text := data._names.descriptions[gene])]
        about = [
            Line([timing_cards.gene_link(analysis, gene), Part(text, "quiet")], "short")
            for gene, text in described
        ]
        return [*card, *about, OWN_FIGURES]
    if len(genes) > 1 and not analysis._results.follows_curves:
        return timing_cards.group_lines(analysis, list(genes))
    name, description = timing_cards.selection_title(analysis)
    if not name:
        return [plain("Click a gene or an arrow.", "quiet")]
    if len(genes) > 1:
        return timing_cards.timing_card(analysis)
    title = Line(
        [Part(name, "strong"), *(Part(it, "quiet") for it in genes if it not in name), Part(description)]
    )
    return [title, *timing_cards.timing_card(analysis), *(_partners(analysis, genes[0]) if genes else ())]
