import pytest

from lagnet_widgets.analysis import workflow


@pytest.fixture(autouse=True)
def few_nulls(monkeypatch):
    monkeypatch.setattr(workflow, "N_NULLS", workflow.ROUGH_NULLS + 1)


@pytest.fixture
def no_evidence(monkeypatch):
    """Leaves out the edges' probabilities, which take long however few the genes are."""
    every = workflow.missing_steps
    monkeypatch.setattr(
        workflow, "missing_steps", lambda *it: (s for s in every(*it) if s.kind != "evidence")
    )


@pytest.fixture(scope="session")
def few_genes(analysis):
    """The best-connected of the shipped genes, for tests that wait for every result."""
    data = analysis.data
    values = data.values.iloc[analysis.network._partner_counts().argsort()[-40:]]
    return type(data)(values, times=data.times, time_unit=data.time_unit)
