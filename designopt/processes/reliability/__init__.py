"""A final clarifier through its record of days."""

from designopt.processes.record import Process

PROCESS = Process()
