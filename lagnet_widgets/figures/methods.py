"""Paragraphs for a paper's methods section, and the works that they cite."""

from collections.abc import Iterator

import numpy as np

from lagnet_widgets._version import __version__
from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.common.display import counted, some_of, with_unit
from lagnet_widgets.common.notes import Notes
from lagnet_widgets.datasets.knowledge import gene_sets_source
from lagnet_widgets.preparing.batches import arrangement
from lagnet_widgets.preparing.prepare import _from_expression
from lagnet_widgets.preparing.steps import _PATTERN_NAMES, on_log_scale
from lagnet_widgets.timing.courses import N_DRAWS, RESPONDS
from lagnet_widgets.timing.observations import PSEUDOCOUNT, observed

# By the way that each is cited.
REFERENCES = {
    "Anders and Huber, 2010": "Anders S, Huber W (2010). Differential expression analysis for sequence count "
    "data. Genome Biology 11:R106.",
    "Ashburner et al., 2000": "Ashburner M, Ball CA, Blake JA, et al. (2000). Gene Ontology: tool for the "
    "unification of biology. Nature Genetics 25:25–29.",
    "Benjamini and Hochberg, 1995": "Benjamini Y, Hochberg Y (1995). Controlling the false discovery rate: a "
    "practical and powerful approach to multiple testing. Journal of the Royal Statistical Society B "
    "57:289–300.",
    "Bickel, 2005": "Bickel DR (2005). Probabilities of spurious connections in gene networks: application "
    "to expression time series. Bioinformatics 21:1121–1128.",
    "Cornelissen, 2014": "Cornelissen G (2014). Cosinor-based rhythmometry. Theoretical Biology and Medical "
    "Modelling 11:16.",
    "Law et al., 2014": "Law CW, Chen Y, Shi W, Smyth GK (2014). voom: precision weights unlock linear model "
    "analysis tools for RNA-seq read counts. Genome Biology 15:R29.",
    "Rasmussen and Williams, 2006": "Rasmussen CE, Williams CKI (2006). Gaussian Processes for Machine "
    "Learning. MIT Press.",
    "Smyth, 2004": "Smyth GK (2004). Linear models and empirical Bayes methods for assessing differential "
    "expression in microarray experiments. Statistical Applications in Genetics and Molecular Biology 3:3.",
    "Ward, 1963": "Ward JH (1963). Hierarchical grouping to optimize an objective function. Journal of the "
    "American Statistical Association 58:236–244.",
}
_NULLS = {
    "permutation": "in which each gene’s samples were permuted",
    "autocorrelated": "of independent surrogate genes with the autocorrelation of the data",
}


def _preparation(analysis: Analysis) -> Iterator[str]:
    data, own = analysis.data, analysis.cached.data._longest
    measured, run = data._measured, _from_expression(own, {}, own.name)
    size = f"{counted(len(measured.genes), 'gene')} in {counted(len(measured.samples), 'sample')}"
    yield f"The expression of {size} was analysed with lagnet_widgets {__version__}."
    if dropped := run.options["drop"]:
        yield f"These samples were excluded: {some_of(dropped, 30)}."
    if data._is_prepared or analysis.curves:
        scaled, offset = on_log_scale(run.remaining(), run.options, Notes())
        steps = ["normalised for depth by the median of ratios (Anders and Huber, 2010)"]
        steps *= "size_factor" in scaled.samples
        steps += [] if offset is None else [f"log2-transformed{f' after adding {offset:g}' * bool(offset)}"]
        if steps:
            yield f"{'Values' if data._is_prepared else 'For the curves, values'} were {' and '.join(steps)}."
    if arrangement(run.source.samples) in ("crossed", "nested"):
        yield "The effect of batch or subject was estimated by least squares, and allowed for throughout."
    if patterns := [_PATTERN_NAMES[kind] for kind in run.options["remove"]]:
        yield f"Any {' or '.join(patterns)} that the genes shared was regressed out."
    if control := run.options["control"]:
        yield f"The control, {control}, was subtracted at each time."


def _timing(analysis: Analysis) -> Iterator[str]:
    if (curves := analysis.curves) is None:
        return
    test = (
        "a moderated F test (Smyth, 2004) with precision weights (Law et al., 2014), at a false discovery "
        f"rate of {RESPONDS:.0%} (Benjamini and Hochberg, 1995)"
    )
    if curves.period:
        source = "as given" if analysis.view.period else "from the data or their labels"
        yield (
            f"Each gene was fitted by cosinor regression (Cornelissen, 2014) with a period of "
            f"{with_unit(curves.period, curves.data.time_unit)} ({source}), allowing for damping and drift "
            f"where the genes shared them. Rhythmicity was tested by {test}. A gene’s time is its first peak."
        )
    else:
        yield (
            f"Change over time was tested by {test}. Each gene’s course was fitted by Gaussian process "
            "regression with a Matérn 5/2 kernel (Rasmussen and Williams, 2006) on a time axis that gives "
            "closely spaced samples more room. A gene’s time is when its curve first covers half of its "
            "largest change from the first time or, of two opposite swings, half of the first."
        )
    if (samples := observed(curves._run)).depths is not None:
        yield f"The curves were fitted to log2(count + {PSEUDOCOUNT})."
    if samples.blocks.size > samples.batches.size:
        yield "Replicate was a blocking factor."
    if not samples.n_repeats:
        yield "With no replicates, departures from a smooth course were taken as the noise."
    yield f"Times and the delays between genes have 90% intervals from {N_DRAWS} posterior draws."
    if analysis._results.follows_curves:
        yield "One gene was said to lead another where the interval of their delay excluded zero."
    if differences := analysis.differences:
        yield (
            f"{some_of(differences._others, 30)} and the reference, {differences.reference}, were compared "
            "by a moderated F test of the condition × time interaction, at the same false discovery rate. "
            "Each difference was named for the change to the reference’s curve, in size, sign or timing, "
            "that explained it best."
        )


def _modules(analysis: Analysis) -> Iterator[str]:
    results, own = analysis._results, analysis.cached.data
    where = f" in {own.name}" * (own is not analysis.data)
    if (found := results.modules) and len(found.modules):
        yield (
            f"The genes that responded{where} were grouped into co-expression modules by Ward’s clustering "
            "(Ward, 1963) of the shape and time of their curves."
            if found.modules._lags is None
            else "Co-expression modules were found by average-linkage clustering, and kept where they were "
            "tighter than in permuted data."
        )
        shipped = gene_sets_source(analysis.data).replace("Ontology's", "Ontology’s (Ashburner et al., 2000)")
        if source := "the gene sets supplied" if results.gene_sets else shipped:
            yield f"They were named by over-representation (hypergeometric test) of {source}."
    if results.drivers is not None and (targets := results.targets) is not None:
        yield (
            f"The known targets of {counted(targets['source'].nunique(), 'regulator')} were tested for "
            "over-representation among the responding genes and in each module (hypergeometric test, false "
            f"discovery rate {RESPONDS:.0%})."
        )


def _network(analysis: Analysis) -> Iterator[str]:
    net, view, results = analysis.cached, analysis.view, analysis._results
    data, run, ranked = net.data, net.data._longest, net.transform == "rank"
    genes = counted(len(data.genes), "gene")
    genes = f"the {genes} that changed most" if any("most" in it for it in run._origin.left_out) else genes
    where = f" for {data.name}" * (data is not analysis.data)
    measure = f"{'Spearman' if ranked else 'Pearson'} {'cross-' * bool(net.max_shift)}correlation"
    measure = (
        measure if net.measure == "correlation" else f"concordance of their {'ranks' if ranked else 'values'}"
    )
    yield (
        f"A {'time-lagged ' * bool(net.max_shift)}co-expression network (Bickel, 2005) was built{where} from "
        f"{genes}. Two genes were related where the absolute {measure} was at least {view.threshold:g}."
    )
    if len(run.samples) > run.matrix.shape[1] and not run._origin.interpolated:
        yield "Replicates were averaged."
    if np.isnan(run._measured.values[run._measured.genes.isin(data.genes)]).any():
        yield "Where a gene had no value at a time, the gap was filled."
    if run._origin.interpolated:
        yield "The means at each time were interpolated linearly onto even times."
    if (n_runs := len(data._runs)) > 1:
        yield f"Correlations were averaged over {n_runs} runs, with no window across a join."
    if net.max_shift:
        ends = "padded with the nearest value" if net.boundary == "pad" else "truncated to the overlap"
        yield (
            f"Series were shifted by up to {counted(net.max_shift, 'step')} and {ends}, giving lags of up to "
            f"{run._duration(net._criterion.max_lag)}; local maxima over the lag were kept."
        )
    if nulls := [
        f"{counted(it.n_resamples, 'network')} {_NULLS[it.null]}" for it in analysis.spurious.values()
    ]:
        yield f"The decisive false discovery rate was estimated from {', and from '.join(nulls)}."
    if results.evidence:
        yield "Each relationship’s local false discovery rate came from comparing it with null networks."
    if comparison := results.comparison:
        clauses = [note.partition(": ")[0] for note in comparison._notes()]
        rule = "; ".join(
            ["its Spearman correlation there was above 0.5 at the same delay and sign", *clauses]
        )
        place = comparison.other.name or "another experiment"
        yield f"A relationship was said to recur in {place} where {rule}."
    if analysis.lag_test is not None:
        test = "that allows for their selection" if view.lag_method == "calibrated" else "(Bickel, 2005)"
        yield (
            f"Lags were tested against zero by a bootstrap {test}, with {view.lag_resamples:,} resamples "
            f"each, at α = {view.alpha:g}."
        )
    yield f"The random seed was {analysis.seed}."


def methods(analysis: Analysis) -> list[str]:
    """One paragraph on the genes, and one on the network."""
    genes = [*_preparation(analysis), *_timing(analysis), *_modules(analysis)]
    return [" ".join(genes), " ".join(_network(analysis))]


def references(paragraphs: list[str]) -> list[str]:
    return [whole for short, whole in REFERENCES.items() if any(short in each for each in paragraphs)]
