"""Files as labs write them, by kind and in several spellings. Gene A counts the columns."""

import cProfile
import io
import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lagnet_widgets as lw
from lagnet_widgets.reading.files.plain_files import read_names

pytestmark = pytest.mark.filterwarnings("ignore::lagnet_widgets.DataWarning")
TIMES = [0, 6, 12, 18]


def table(labels, **about):
    labels = labels.split() if isinstance(labels, str) else list(labels)
    steps = np.arange(len(labels)) + 0.0
    rows = [steps, np.sqrt(steps) + 0.123, 0.37 - steps]
    return pd.DataFrame(rows, pd.Index(list("ABC"), name="gene"), labels).assign(**about).to_csv().encode()


def read(labels, **options):
    return lw.read_expression(table(labels), uneven="order", **options)


def with_sheet(columns, **options):
    """The samples are S1, S2 and so on, unless the columns name them."""
    sheet = pd.DataFrame(columns)
    if "sample" not in sheet:
        sheet.insert(0, "sample", [f"S{at + 1}" for at in range(len(sheet))])
    return lw.preview(table(sheet["sample"]), samples=sheet.to_csv(index=False).encode(), **options)


def says(data, *words):
    return any(all(word in note for word in words) for note in data.notes)


@pytest.mark.parametrize(
    "written", ["{t}h{c}", "{c}_{t}h", "{t}h_{c}", "{c}{n}", "day{t}_{c}", "S{n}_{c}_{t}min"]
)
@pytest.mark.parametrize("letters", ["CT", "MF"])
def test_a_letter_in_the_names_keeps_conditions_apart_beside_a_sheet_of_times(written, letters):
    design = list(itertools.product(TIMES, letters))
    names = [written.format(t=time, c=letter, n=at + 1) for at, (time, letter) in enumerate(design)]
    columns = {"sample": names, "time": [time for time, _ in design]}
    assert with_sheet(columns).series == tuple(letters)
    assert with_sheet(columns, series=letters[1]).expression.matrix[0].tolist() == [1, 3, 5, 7]


@pytest.mark.parametrize("blank", ["neg7", "NEG1", "neg_2", "blank3", "NTC", "QC10", "water"])
@pytest.mark.parametrize("written", ["wk{}", "{}h", "{}"])
def test_a_blank_is_no_time_and_is_named(blank, written):
    with pytest.warns(lw.DataWarning, match=f"Left out.*{blank}"):
        assert read([*map(written.format, (0, 2, 4, 6, 8)), blank]).times.tolist() == [0, 2, 4, 6, 8]


def test_neg_is_a_minus_where_a_unit_or_a_heading_says_that_it_is_a_time():
    assert read("neg2h 0h 2h").times.tolist() == [-2, 0, 2]
    assert with_sheet({"time": ["neg2", "0", "2"]}).expression.times.tolist() == [-2, 0, 2]


@pytest.mark.parametrize(("heading", "unit"), [("Age", None), ("age_weeks", "weeks"), ("Passage", None)])
@pytest.mark.parametrize("written", ["liver ({})", "cage{}", "S{}"])
def test_a_column_of_ages_beats_numbers_in_the_names(heading, unit, written):
    columns = {"sample": map(written.format, range(10, 130, 10)), heading: np.repeat([3, 6, 9, 12], 3)}
    data = with_sheet(columns).expression
    assert (data.times.tolist(), data.time_unit, len(data.samples)) == ([3, 6, 9, 12], unit, 12)


def test_any_other_column_of_numbers_is_a_second_reading_and_a_subjects_age_is_none():
    columns = {"sample": [f"liver ({cage})" for cage in range(10, 70, 10)], "when": [3, 3, 6, 6, 9, 9]}
    assert "time_column='when' or time_column='sample'" in with_sheet(columns).error
    assert with_sheet(columns, time_column="sample").expression.times[-1] == 60
    names = [f"{name}_{time}" for name in ("ann", "bob", "eve") for time in TIMES]
    assert with_sheet({"sample": names, "age": np.repeat([31, 45, 52], 4)}).samples["time"].max() == 18


@pytest.mark.parametrize(
    "kinds",
    [
        ("{}_mean", "{}_ci_lo", "{}_ci_hi"),
        ("Mean {}", "SD {}", "N {}"),
        ("{}", "{}.sem", "{}.pvalue"),
        ("{} avg", "{} lower 95% CI", "{} upper 95% CI"),
        ("{}_median", "{}_min", "{}_max"),
        ("{}_count", "{}_FPKM", "{}_TPM"),
        ("{}.AVG_Signal", "{}.Detection Pval", "{}.STDERR"),
    ],
)
def test_a_samples_other_measures_are_left_out_and_named(kinds):
    labels = [kind.format(f"t{at}") for at in range(1, 5) for kind in kinds]
    sheet = pd.DataFrame({"sample": ["t1", "t2", "t3", "t4"], "time": TIMES})
    for data in (read(labels), read(labels, samples=sheet), lw.read_runs(table(labels))):
        assert data.matrix[0].tolist() == [0, 3, 6, 9]
        assert says(data, "Left out", labels[1], labels[2])


def test_another_measure_can_be_chosen_and_conditions_may_be_named_like_measures():
    labels = [f"{time}h_{kind}" for time in TIMES for kind in ("count", "TPM")]
    for options in ({"value_column": "TPM"}, {"series": "TPM"}):
        assert read(labels, **options).matrix[0].tolist() == [1, 3, 5, 7]
    for kinds in (("SD", "YPD"), ("low", "high"), ("min", "rich"), ("day", "night")):
        assert lw.preview(table(f"{kind}_{time}h" for kind in kinds for time in TIMES)).series == kinds


@pytest.mark.parametrize("heading", ["start_coord", "txStart", "End position", "TSS", "where"])
def test_a_position_in_the_genome_is_no_sample(heading):
    data = lw.prepare(table("S1 S2 S3 S4 S5 S6", **{heading: [33_990, 72_049, 91_003]}))
    assert (data.matrix[0].tolist(), list(data.annotations)) == (list(range(6)), [heading])
    assert lw.read_expression(table("S1 S2 S3", control=[4, 2, 9])).matrix.shape == (3, 4)


@pytest.mark.parametrize("written", ["drug_d{}_24h_rep{}", "D{}_6hr_{}", "48h.d{}.r{}"])
def test_doses_at_one_time_are_not_taken_for_days(written):
    labels = [written.format(dose, copy) for dose in (1, 2, 3) for copy in (1, 2)]
    with pytest.raises(lw.InputError, match=r"time_column='number \d'.*is a dose.*times='none'") as caught:
        read(labels)
    (as_days, _) = str(caught.value).arguments
    assert read(labels, **as_days.options).times.tolist() == [1, 2, 3]


@pytest.mark.parametrize("letter", "sdw")
def test_a_letter_that_may_be_a_code_gets_a_note(letter):
    assert says(
        read([f"{kind}_{at}_{letter}" for kind in "XY" for at in (1, 2, 3)], series="X"), "code", "times="
    )
    assert read(f"0_{letter} 10_{letter} 20_{letter}").notes == ()


@pytest.mark.parametrize("heading", ["Metabolite", "Compound name", "BIOCHEMICAL", "Protein name"])
def test_names_with_spaces_say_more_than_row_numbers(heading):
    names = ["keto varic acid", "N,N-dimethyl glycine"[4 * ("Protein" in heading) :], "urea"]
    text = "".join(f'{at + 1},"{name}",{at},5,{2 * at}\n' for at, name in enumerate(names))
    data = lw.read_expression(f"ID,{heading},0h,6h,12h\n{text}".encode())
    assert (data.genes.tolist(), data.labels.tolist()) == (["1", "2", "3"], names)


@pytest.mark.parametrize("kind", ["fractions", "counts", "large counts"])
@pytest.mark.parametrize("delimiter", ",\t ")
def test_a_bare_matrix_keeps_its_first_sample(kind, delimiter):
    rng = np.random.default_rng(0)
    means = rng.lognormal(9 if "large" in kind else 2, 1, (24, 1))
    values = rng.normal(8, 1, (24, 8)).round(4) if kind == "fractions" else rng.poisson(means, (24, 8))
    data = lw.read_expression(pd.DataFrame(values).to_csv(header=False, index=False, sep=delimiter).encode())
    assert (data.matrix.tolist(), data.genes[0]) == (values.tolist(), "gene 1")
    assert says(data, "genes are numbered")


def test_numeric_ids_with_no_header_stay_ids():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(24, 6)), rng.choice(99_999, 24, replace=False))
    assert lw.read_expression(frame.to_csv(header=False).encode()).genes.tolist() == list(
        map(str, frame.index)
    )


@pytest.mark.parametrize(("usual", "other"), [("wt", "WT"), ("wild type", "Wild  Type"), ("10 uM", "10uM ")])
@pytest.mark.parametrize("options", [{}, {"condition_column": "genotype"}])
def test_case_and_spaces_never_split_a_condition(usual, other, options):
    columns = {"genotype": [other, *[usual] * 7, *["ko"] * 8], "time": np.tile(np.repeat(TIMES, 2), 2)}
    seen = with_sheet(columns, series=usual, **options)
    assert (seen.series, len(seen.expression.samples)) == ((usual, "ko"), 8)
    assert says(seen.expression, f"{other.strip()!r} as {usual!r}")


def test_case_never_splits_labels_or_batches():
    assert says(read("wt_0h WT_2h wt_4h ko_0h ko_2h ko_4h", series="wt"), "'WT' as 'wt'")
    seen = with_sheet({"time": np.repeat(TIMES, 2), "Batch": ["A", "b", "a", "B", "a", "b", "a", "b"]})
    assert seen.expression.samples["batch"].tolist() == ["a", "b"] * 4


@pytest.mark.parametrize("written", ["{t}h{c}{r}", "{c}{r}_{t}h", "day{t}.{c}{r}"])
@pytest.mark.parametrize("kinds", [("C", "T"), ("ctrl", "heat")])
def test_replicates_numbered_with_no_separator(written, kinds):
    labels = [written.format(t=time, c=kind, r=copy) for time in TIMES for kind in kinds for copy in (1, 2)]
    data = read(labels, series=kinds[0])
    assert (data.matrix[0].tolist(), data.samples["replicate"].tolist()) == (
        [0.5, 4.5, 8.5, 12.5],
        [1, 2] * 4,
    )
    assert len(lw.preview(table(labels), replicate_column="none").series) == 4
    assert read(labels, series=f"{kinds[0]}2").matrix[0].tolist() == [1, 5, 9, 13]


@pytest.mark.parametrize("names", [("mut1", "mut2", "WT"), ("cdc15", "cdc28"), ("sh1", "sh2")])
def test_other_numbered_names_are_conditions(names):
    assert lw.preview(table(f"{name}_{time}h" for name in names for time in TIMES)).series == names


@pytest.mark.parametrize("written", ["d{}_{}", "D{}-{}", "T{}_{}_rep1", "cells d{} {}"])
def test_two_numbers_that_may_each_be_the_time(written):
    labels = [written.format(dose, time) for dose in (1, 2, 3) for time in (0, 10, 20, 30)]
    with pytest.raises(lw.InputError, match="two ways") as caught:
        lw.prepare(table(labels))
    first, second = (lw.prepare(table(labels), **it.options) for it in str(caught.value).arguments)
    assert (len(first.names), len(second.names)) == (4, 3)
    data = read(labels, series=written[written.index("{") - 1] + "2")
    assert (data.times.tolist(), data.matrix[0].tolist()) == ([0, 10, 20, 30], [4, 5, 6, 7])


@pytest.mark.parametrize(
    ("heading", "names"),
    [
        ("reactor", "ABCD"),
        ("Flask", "7194"),
        ("tank", "ABAB"),
        ("line", "abcd"),
        ("who", ["R1", "R2", "R3", "R4"]),
    ],
)
def test_vessels_within_a_condition_are_its_replicates(heading, names):
    columns = {"Condition": np.repeat(["aerobic", "anaerobic"], 8), heading: np.repeat(list(names), 4)}
    seen = with_sheet(columns | {"time": TIMES * 4}, series="aerobic")
    assert (seen.series, seen.expression.matrix[0].tolist()) == (("aerobic", "anaerobic"), [2, 3, 4, 5])
    assert says(seen.expression, "S1 + S5")


def test_drugs_within_a_condition_are_not_averaged_unasked():
    columns = {"Condition": np.repeat(["control", "treated"], [4, 8]), "time": TIMES * 3}
    columns["compound"] = np.repeat(["DMSO", "taxol", "nutlin"], 4)
    assert with_sheet(columns).series == ("DMSO", "taxol", "nutlin")
    assert "condition_column='Condition'" in with_sheet(columns, series="treated").error


@pytest.mark.parametrize("times", [[3, 10, 30, 45], [1, 3, 7], [5, 17, 52]])
def test_uneven_numbers_that_every_series_has_are_times(times):
    data = read([f"{sex}_{time}" for sex in ("male", "female") for time in times], series="male")
    assert data.times.tolist() == times
    assert says(data, "every series has")
    assert read([f"{kind}_{patient}" for kind in ("tumor", "normal") for patient in times]).times is None


@pytest.mark.parametrize(
    "words", [["egg", "larva", "pupa", "adult"], ["visit1", "Visit2", "visit 3", "visit10"]]
)
@pytest.mark.parametrize("options", [{}, {"time_column": "stage"}])
def test_words_are_given_times(words, options):
    times = dict(zip(map(str.lower, words), TIMES, strict=True))
    data = with_sheet({"stage": np.repeat(words, 2)}, times=times, **options).expression
    assert (data.times.tolist(), data.matrix[0].tolist()) == (TIMES, [0.5, 2.5, 4.5, 6.5])
    assert read([f"{word}_rep{copy}" for word in words for copy in "12"], times=times).times.tolist() == TIMES


def test_a_column_of_words_asks_for_their_times():
    error = with_sheet({"stage": ["egg", "larva", "pupa"]}, time_column="stage").error
    assert "times={'egg': TIME, 'larva': TIME, 'pupa': TIME}" in error


@pytest.mark.parametrize("word", ["pre", "Pre-treatment", "PRE"])
def test_a_baseline_in_words_is_named_until_it_is_given_a_time(word):
    columns = {"minutes": np.repeat([word, 15, 30, 45], 2)}
    assert says(with_sheet(columns).expression, "S1, S2", f"times={{{word!r}: TIME}}")
    for times in ({word: 0}, {"pre": 0}):
        data = with_sheet(columns, times=times).expression
        assert (data.times.tolist(), data.time_unit, data.matrix[0, 0]) == ([0, 15, 30, 45], "min", 0.5)


def test_a_control_sampled_only_at_the_start_begins_each_condition_also_in_labels():
    data = lw.prepare(table("ctrl_0h a_2h a_4h a_6h b_2h b_4h b_6h stray_4h"))
    assert [data[name].matrix[0].tolist() for name in data.names] == [[0, 1, 2, 3], [0, 4, 5, 6]]
    assert says(data, "Left out", "stray_4h")


def files(folder, text):
    for at, time in enumerate(TIMES):
        (folder / f"{time}h.txt").write_text(text.format(n=100 + at, x=1.5 + at))
    return folder


@pytest.mark.parametrize(
    ("counts", "other"), [("count", "RPKM"), ("Read.Count", "TPM"), ("raw_counts", "norm_counts")]
)
def test_files_with_counts_beside_another_measure(tmp_path, counts, other):
    folder = files(tmp_path, f"Geneid\tLength\t{other}\t{counts}\n" + "A\t800\t{x}\t{n}\nB\t90\t{x}\t2{n}\n")
    data = lw.read_expression(folder)
    assert data.matrix[0].tolist() == [100, 101, 102, 103]
    assert says(data, counts, other, "value_column=")
    assert lw.read_expression(folder, value_column=other).matrix[0].tolist() == [1.5, 2.5, 3.5, 4.5]


def test_files_that_are_not_one_samples_say_why(tmp_path):
    with pytest.raises(lw.InputError, match=r"0h\.txt: It has 2 columns of values"):
        lw.read_expression(files(tmp_path, "gene\ta\tb\nA\t{n}\t{x}\nB\t1\t2\n"))


@pytest.mark.parametrize(("row", "strand"), [("{n}\t3\t9{n}", "reverse"), ("{n}\t9{n}\t3", "forward")])
def test_the_strand_of_a_library_is_noted_and_can_be_chosen(tmp_path, row, strand):
    folder = files(tmp_path, f"N_unmapped\t9\t9\t9\nN_noFeature\t3\t9\t9\nA\t{row}\nB\t2{row}\n")
    assert says(lw.read_expression(folder), f"looks {strand}-stranded", f"value_column={strand!r}")
    data = lw.read_expression(folder, value_column=strand)
    assert (data.matrix[0, 0], says(data, "looks")) == (9100, False)
    files(folder, "N_unmapped\t9\t9\t9\nA\t{n}\t50\t50\nB\t1{n}\t50\t50\n")
    assert not says(lw.read_expression(folder), "looks")


@pytest.mark.parametrize("field", ["title", "geo_accession", "description"])
def test_a_series_matrix_is_a_sample_sheet(field):
    facts = {"title": "a lib{}", "geo_accession": "GSM90{}", "description": "column_{}"}
    rows = [(name, map(written.format, range(8))) for name, written in facts.items()]
    rows += [("characteristics_ch1", (f"time: {time} h" for time in TIMES * 2))]
    rows += [("characteristics_ch1", (f"genotype: {kind}" for kind in ["wt"] * 4 + ["ko"] * 4))]
    text = "!Series_title\tx\n\n" + "".join(f"!Sample_{name}\t" + "\t".join(it) + "\n" for name, it in rows)
    data = read([facts[field].format(at) for at in range(8)][::-1], samples=text.encode(), series="ko")
    assert (data.times.tolist(), data.time_unit, data.matrix[0].tolist()) == (TIMES, "h", [3, 2, 1, 0])


def test_a_sheets_column_beats_the_labels():
    names = [f"{kind}_{time}h" for kind in ("wt", "ko") for time in TIMES]
    swapped = ["wt", "ko", "wt", "wt", "ko", "wt", "ko", "ko"]
    seen = with_sheet({"sample": names, "genotype": swapped, "time": [0, 1, 2, 3] * 2}, series="wt")
    assert (seen.expression.times.tolist(), seen.expression.matrix[0].tolist()) == (
        [0, 1, 2, 3],
        [0, 5, 2, 3],
    )
    assert with_sheet({"sample": names, "condition": "all"}).expression.matrix[0].tolist() == [2, 3, 4, 5]
    names = [f"{kind}_{drug}_{time}h" for kind in ("wt", "ko") for drug in ("dex", "mock") for time in TIMES]
    assert len(with_sheet({"sample": names, "genotype": np.repeat(["wt", "ko"], 8)}).series) == 4


def test_a_sheet_tells_the_conditions_where_only_the_caller_knows_the_times():
    assert with_sheet({"genotype": np.repeat(["wt", "ko"], 4)}, times=TIMES * 2).series == ("wt", "ko")


def test_what_the_labels_add_to_a_sheet_is_named_and_can_be_used():
    design = list(itertools.product(("wt", "ko"), (1, 2), TIMES))
    columns = {"sample": ["{}_P{}_{}h".format(*it) for it in design], "genotype": [it[0] for it in design]}
    assert says(with_sheet(columns, series="wt").expression, "differ in 'sample'", "condition_column=")
    assert len(with_sheet(columns, condition_column="sample").series) == 4
    assert len(with_sheet(columns | {"sample": ["{}_{}0ng_{}h".format(*it) for it in design]}).series) == 4


def test_subjects_are_no_conditions_beside_a_batch_but_their_names_may_tell_them():
    columns = {"time": TIMES * 4, "batch": [1, 2] * 8, "donor": np.repeat(["ann", "bob", "eve", "ian"], 4)}
    assert says(with_sheet(columns).expression, "differ in 'donor'")
    seen = with_sheet({"time": TIMES * 4, "mouse": np.repeat(["wt1", "wt2", "ko1", "ko2"], 4)})
    assert (seen.series, seen.samples["batch"].nunique()) == (("wt", "ko"), 4)


@pytest.mark.parametrize("heading", ["cell type", "experiment"])
def test_phases_that_follow_one_another_are_one_course(heading):
    columns = {"day": range(6), heading: np.repeat(["iPSC", "neuron"], 3)}
    assert says(with_sheet(columns).expression, f"differ in {heading!r}")
    assert with_sheet(columns, condition_column=heading).series == ("iPSC", "neuron")


def test_a_column_of_units():
    assert with_sheet({"time": TIMES, "dose": 5, "unit": "uM"}).expression.time_unit is None
    data = with_sheet({"time": [30, 1, 1.5], "unit": ["min", "h", "h"]}).expression
    assert (data.times.tolist(), data.time_unit) == ([30, 60, 90], "min")


@settings(max_examples=15)
@given(
    written=st.sampled_from(["{c}_{t}h_rep{r}", "{t}min{c}{r}", "{c}.ZT{t}.{r}", "{c} {t}"]),
    kinds=st.sampled_from([["WT"], ["WT", "KO"], ["Dox+", "Dox-", "MOCK"]]),
    copies=st.integers(1, 3),
    baseline=st.sampled_from([[], ["0h"], ["untreated"]]),
)
def test_the_table_of_samples_can_be_given_back_as_a_sheet(written, kinds, copies, baseline):
    design = itertools.product(kinds, (2, 4, 6), range(1, copies + 1))
    source = table([*baseline, *(written.format(c=kind, t=time, r=copy) for kind, time, copy in design)])
    seen = lw.preview(source)
    sheet = io.StringIO(seen.samples.to_csv())
    again = lw.preview(source, samples=sheet).samples
    timed = seen.samples["time"].notna() & (seen.samples["condition"] != "")
    assert again[timed][["time", "unit", "condition"]].equals(
        seen.samples[timed][["time", "unit", "condition"]]
    )
    first, second = (lw.read_runs(source, samples=it, uneven="order") for it in (None, seen.samples))
    assert (first.names, first.matrix.tolist()) == (second.names, second.matrix.tolist())


def test_the_table_of_samples_can_be_corrected():
    source = table("a b c d e f")
    sheet = lw.preview(source).samples.assign(time=[0, 1, 2] * 2, unit="somites", condition=list("xxxyyy"))
    data = lw.prepare(source, samples=sheet.to_csv().encode())
    assert (data.names, data.time_unit) == (("x", "y"), "somites")


@pytest.mark.parametrize(
    ("columns", "circadian"),
    [({"ZT": TIMES}, True), ({"time": [f"CT{time}" for time in TIMES]}, True), ({"hours": TIMES}, False)],
)
def test_a_circadian_clock_is_known_from_a_sheet_too(columns, circadian):
    assert with_sheet(columns).expression._measured.is_circadian == circadian
    assert read("ZT0 ZT8 ZT16")._measured.is_circadian


def test_the_work_of_reading_runs_grows_with_their_number_and_no_faster():
    def calls(n_runs):
        sheet = pd.DataFrame({"condition": np.repeat(range(n_runs), 3), "time": [0, 1, 2] * n_runs})
        sheet = sheet.rename("S{}".format)
        with cProfile.Profile() as profile:
            assert len(lw.read_runs(table(sheet.index), samples=sheet).names) == n_runs
        return sum(each.callcount for each in profile.getstats())

    assert calls(100) < 10 * calls(10)


@pytest.mark.parametrize("counter", [["__no_feature", "__ambiguous"], ["N_unmapped"], ["Total"]])
def test_counters_are_no_genes_in_a_frame_either(counter):
    genes = pd.Index(["A", "B", *counter], name="gene")
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(len(genes), 3)), genes, ["0h", "1h", "2h"])
    sources = (frame, frame.reset_index(), frame.T, frame.to_csv().encode())
    for data in (*map(lw.read_expression, sources), lw.Expression.from_frame(frame)):
        assert data.genes.tolist() == ["A", "B"]
        assert f"Left out rows that are totals, not genes: {', '.join(counter)}." in data.notes


@pytest.mark.parametrize(
    "content",
    [
        "A\r\nB\r\n".encode("utf-16"),
        b'"x"\n"A"\n"B"\n',
        b'"","x"\n"1","A"\n"2","B"\n',
        b"A, B",
        b'"x"\n"1" "A"\n"2" "B"\n',
        b"My list of genes\n\ngene\nA\nB\n",
        b"family,TF\nbZIP,A\nzinc finger,B\n",
        b"```\nA\nB\n```\n",
    ],
)
def test_lists_of_regulators_as_programs_save_them(content):
    assert read_names(content) == ["A", "B"]


@pytest.mark.parametrize("content", [b"", b" \n\n", b'"x"\n'])
def test_an_empty_list_of_regulators_is_named(tmp_path, content):
    (path := tmp_path / "regulators.txt").write_bytes(content)
    with pytest.raises(lw.InputError, match=r"regulators\.txt.*empty"):
        read_names(path)


@pytest.mark.parametrize("source", [{"A": "Fos"}, b"id,symbol\nA,Fos\n"])
def test_names_reach_every_way_of_reading(source):
    for call in (lw.read_expression, lw.read_runs, lw.prepare):
        assert call(table("0h 1h 2h"), names=source).labels.tolist() == ["Fos", "B", "C"]
