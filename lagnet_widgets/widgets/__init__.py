"""The widgets. Each panel reads and writes one `State`, and knows no other panel."""

from lagnet_widgets.widgets.error_curves import ErrorCurvesPanel as ErrorCurvesPanel
from lagnet_widgets.widgets.explorer import Explorer as Explorer
from lagnet_widgets.widgets.export import ExportPanel as ExportPanel
from lagnet_widgets.widgets.graph import GraphPanel as GraphPanel
from lagnet_widgets.widgets.lag_test import LagTestPanel as LagTestPanel
from lagnet_widgets.widgets.loader import Loader as Loader
from lagnet_widgets.widgets.settings import SettingsPanel as SettingsPanel
from lagnet_widgets.widgets.state import State as State
from lagnet_widgets.widgets.table import TablePanel as TablePanel
from lagnet_widgets.widgets.tail import TailPanel as TailPanel
from lagnet_widgets.widgets.threshold import ThresholdPanel as ThresholdPanel
from lagnet_widgets.widgets.traces import TracesPanel as TracesPanel
