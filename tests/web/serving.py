"""A server of the tests' own, on a free port of the loopback address."""

import http.client
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

PATIENCE = 300  # s. Only a test that is failing waits so long, and a busy machine must fail none.
ROOT = Path(__file__).parents[2]
WORKS = """\
# Millbrook, as surveyed
schema = 1
name = "Millbrook works"
rules = ["ten-states-wastewater-2014"]

[flow]
average = "18 MLD"  # from the meter
peak_hour = "40 MLD"

[[stage]]
name = "Primary tanks"
service = "primary"
process = "plain"

[[stage.tanks]]
name = "Old"
count = 2
shape = "circular"
diameter = "15 m"  # as built
depth = "3.5 m"
freeboard = "0.4 m"

[stage.design]
shapes = ["circular"]
depth = "3.5 m"
"""
TANKS = "name,count,shape,diameter (m),depth (m),freeboard (m)\nOld,2,circular,{diameter},3.5,0.4\n"
WITH_TANKS_IN_A_FILE = re.sub(r"\[\[stage.tanks]].*?\n\n", 'tanks = { data = "tanks.csv" }\n\n', WORKS, flags=re.S)


class Served:
    def __init__(self, folder, *arguments, command=(sys.executable, "-m", "designopt"), port=0):
        self.folder = folder
        from_checkout = {"PYTHONPATH": str(ROOT)} if command[0] == sys.executable else {}
        self.process = subprocess.Popen(
            [*command, "serve", *arguments, "--port", str(port), "--no-browser"],
            cwd=folder,
            env=os.environ | from_checkout,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.address = self.process.stdout.readline().strip()
        self.port = urlsplit(self.address).port
        self.token = self.address.partition("token=")[2]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()

    def request(self, method, path, body=None, headers=None):
        """The status, body and headers of the answer."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        try:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read().decode(), response.headers
        finally:
            connection.close()

    def post(self, route, **message):
        """The status, and the answer: data, or the words of a refusal. Of a job, its outcome."""
        status, body, _ = self.request("POST", f"/{self.token}/{route}", json.dumps(message))
        return status, json.loads(body.strip().rpartition("\n")[2]) if status == 200 else body
