"""A process."""

from designopt.processes.record import Process

PROCESS = Process()
