"""The ideal basin, which every stage is: its sizes, its flows and its loadings."""

from designopt.processes.basin import doubts, loadings, notes
from designopt.processes.record import Process

PROCESS = Process(quantities=loadings.QUANTITIES, doubts=doubts.DOUBTS, describe=notes.describe)
