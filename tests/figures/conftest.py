import pytest

from lagnet_widgets.analysis import workflow


@pytest.fixture(scope="session")
def estimated():
    """Gives an analysis with its nulls and edge probabilities alone, which is much quicker than `analyse`."""

    def estimated(source, n_nulls=3, kinds=("nulls", "evidence"), **view):
        analysis = workflow.first_analysis(source, 0, view, progress=False)
        for step in [it for it in workflow.missing_steps(analysis, n_nulls) if it.kind in kinds]:
            analysis = step.delivered(analysis, step.work(progress=False))
        return analysis

    return estimated
