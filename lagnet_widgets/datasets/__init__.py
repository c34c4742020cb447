"""The yeast cell-cycle data of Spellman et al. (1998)."""

from lagnet_widgets.datasets.spellman import yeast, yeast_cell_cycle_genes, yeast_or_shipped

__all__ = ["yeast", "yeast_cell_cycle_genes", "yeast_or_shipped"]
