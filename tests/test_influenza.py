from importlib.resources import files

import numpy as np
import pytest

import lagnet_widgets as lw
from lagnet_widgets.datasets.influenza import flu


def test_the_subjects_can_be_chosen(recwarn):
    ill, well, everyone = flu(), flu("well"), flu("all")
    assert ill.summary == "Flu, people who fell ill · 400 genes × 9 runs of 15 times, about 7.7 h apart"
    assert len(well.names) == 8
    assert sorted(ill.names + well.names) == list(everyone.names)
    assert not recwarn.list
    with pytest.raises(lw.InputError, match="'ill' or 'well' or 'all'"):
        flu("sick")


def test_interferon_genes_rise_in_those_who_fell_ill():
    def rise(runs):
        return sum(runs[name].values.loc["IFIT1"].diff(8).iloc[8] for name in runs.names) / len(runs.names)

    assert rise(flu()) > 2 * abs(rise(flu("well")))


def test_a_lost_sample_is_filled_and_noted():
    data = flu()
    before, filled, after = data["flu008"].values.loc["MX1", 12:29]
    assert filled == pytest.approx(before + (after - before) * 9 / 17)
    assert any("flu008" in note and "Filled" in note for note in data.notes)
    assert np.isnan(data._measured.values).sum() == 2 * 400


def test_the_table_is_small_and_credited():
    folder = files("lagnet_widgets.datasets")
    assert len(folder.joinpath("flu.csv.gz").read_bytes()) < 400_000
    assert "Huang" in folder.joinpath("flu.README.md").read_text("utf-8")
