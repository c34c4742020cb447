import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lagnet_widgets as lw
from lagnet_widgets.modules.drivers import find_drivers
from lagnet_widgets.timing.curves import fit_curves

GENES = np.array([f"g{row}" for row in range(600)])
EARLY, LATE, FALLING, FLAT = np.split(GENES, [40, 80, 120])
SIGMAS = ["BSU23450", "BSU15320", "BSU15330", "BSU25760"]  # F, E, G and K


def prepared(courses, times):
    values = np.zeros((len(GENES), len(times)))
    values[: len(courses)] = courses
    values = 8 + values.repeat(3, axis=1) + np.random.default_rng(0).normal(0, 0.1, (600, 3 * len(times)))
    labels = [f"{time}h_r{copy}" for time in times for copy in (1, 2, 3)]
    return lw.prepare(pd.DataFrame(values, GENES, labels), normalise=False)


def modules_of(curves):
    return lw.find_modules(lw.build_network(curves.data, 1, transform="none"), period=curves.period or 0)


@pytest.fixture(scope="module")
def curves():
    steps = 3 / (1 + np.exp(-2 * (np.arange(8) - np.array([[2], [5], [3]])))) * [[1], [1], [-1]]
    return fit_curves(prepared(steps.repeat(40, axis=0), range(8)))


TARGETS = {
    "g0": [*LATE[:20], *FLAT[:5]],
    "g599": [*FALLING[:10], "stranger"],
    "complex": list(EARLY[:8]),
    "g1": list(FLAT[:50]),
}


def test_a_regulator_is_set_beside_its_targets_whatever_its_own_rna_does(curves):
    found, genes = find_drivers(curves, TARGETS).set_index("regulator"), curves.genes
    assert found[["group", "n_targets", "gene"]].T.to_dict("list") == {
        "g0": ["rising", 20, "g0"],
        "g599": ["falling", 10, "g599"],
        "complex": ["rising", 8, ""],
    }
    assert found["own_time"].tolist() == pytest.approx([2, np.nan, np.nan], abs=0.2, nan_ok=True)
    assert found["targets_time"].tolist() == pytest.approx([5, 3, 2], abs=0.1)
    assert found.loc["g0", "targets_time"] == genes["time"][LATE[:20]].median()
    n_rising = (genes.dropna()["change"] > 0).sum()
    assert found.loc["g0", "fold"] == pytest.approx(20 / 25 / (n_rising / 600))
    alone = find_drivers(curves, {"g0": TARGETS["g0"]}).loc[0, "p_adjusted"]
    assert alone / stats.hypergeom.sf(19, 600, 25, n_rising) == pytest.approx(2)


def test_early_targets_are_not_drowned_by_later_genes(curves):
    found = find_drivers(curves, {"early": [*EARLY[:10], *FLAT[:38]], "late": [*LATE[:10], *FLAT[:38]]})
    assert found[["regulator", "group"]].to_numpy().tolist() == [["early", "rising"]]


def test_a_table_a_file_and_gene_sets_agree(curves, tmp_path):
    table = pd.Series(TARGETS, name="target").explode().rename_axis("source").reset_index().assign(weight=-1)
    table.to_csv(tmp_path / "targets.csv", index=False)
    (tmp_path / "a.gmt").write_text("\n".join("\t".join([name, "", *it]) for name, it in TARGETS.items()))
    for targets in (table, tmp_path / "targets.csv", tmp_path / "a.gmt"):
        assert find_drivers(curves, targets).equals(find_drivers(curves, TARGETS))


def test_in_modules(curves):
    found = find_drivers(curves, TARGETS, modules=modules_of(curves))
    assert found.set_index("regulator")["group"].to_dict() == {"complex": 1, "g599": 2, "g0": 3}


@pytest.mark.parametrize(("start", "middle"), [(0, 23.5), (0, 6), (0, 12), (18, 30)])
def test_in_a_cycle_the_targets_time_is_the_middle_of_their_arc(start, middle):
    times, crests = start + np.arange(0, 48, 4), middle + np.linspace(-2.5, 2.5, 40)[:, None]
    curves = fit_curves(prepared(np.cos(2 * np.pi * (times - crests) / 24), times), period=24)
    [row] = find_drivers(curves, {"g20": list(EARLY)}).itertuples()
    assert (row.group, row.targets_time) == ("cycling", pytest.approx(middle, abs=0.2))


def test_well_studied_genes_make_no_drivers(curves):
    rng, known = np.random.default_rng(0), np.concatenate([EARLY, LATE, FLAT[:100]])
    targets = {f"r{at}": rng.choice(known, 40, replace=False).tolist() for at in range(40)}
    assert len(find_drivers(curves, targets | {"true": list(LATE)})) == 1
    # Each early gene is a target of half of the regulators, and each other gene of two or three.
    hubs = {name: [*rng.choice(EARLY, 20, replace=False), *rng.choice(GENES[40:], 40)] for name in targets}
    modules = modules_of(curves)
    assert (lw.enrich(modules, hubs).query("module == 1")["p_adjusted"] < 0.05).all()
    assert find_drivers(curves, hubs, modules=modules).empty


def test_nothing_found_has_the_same_columns(curves):
    full, flat = find_drivers(curves, TARGETS), fit_curves(prepared(np.zeros((1, 4)), range(4)))
    for none in (find_drivers(curves, {"a": list(FLAT[:50])}), find_drivers(flat, TARGETS)):
        assert none.empty
        assert none.dtypes.equals(full.dtypes)


def test_bad_input(curves):
    with pytest.raises(lw.InputError, match="fit_curves"):
        find_drivers(curves.data, TARGETS)
    with pytest.raises(lw.InputError, match="find_modules"):
        find_drivers(curves, TARGETS, modules=[EARLY])
    with pytest.raises(lw.InputError, match="species"):
        find_drivers(curves, {"MYC": ["TERT"]})


def shuffled(targets):
    return targets.assign(target=np.random.default_rng(0).permutation(targets["target"]))


def test_each_sigma_factor_comes_before_its_targets(experiment, real):
    curves = fit_curves(real("sporulation"))
    targets = pd.read_csv(experiment("sporulation-targets"))
    found = find_drivers(curves, targets).set_index(["group", "regulator"]).loc["rising"].loc[SIGMAS]
    assert (found["own_time"] < found["targets_time"]).all()
    assert len(find_drivers(curves, shuffled(targets))) <= 1


def test_ap1_follows_egf(egf_curves, experiment):
    targets = pd.read_csv(experiment("collectri"))
    assert find_drivers(egf_curves, targets)["regulator"].head(10).str.match("AP1|FOS|JUN").any()
    assert len(find_drivers(egf_curves, shuffled(targets))) <= 3
