"""Tries the page of an installed designopt, with the standard library alone: python installed.py PATH/TO/designopt"""

import base64
import re
import sys
import tempfile
from pathlib import Path

if __name__ == "__main__":
    from serving import Served

    with tempfile.TemporaryDirectory() as folder, Served(folder, command=[Path(sys.argv[1]).absolute()]) as server:
        page = server.request("GET", f"/?token={server.token}")[1]
        for address in [*re.findall(r'(?:href|src)="(/[^"]+)"', page), f"/{server.token}/static/report.css"]:
            assert server.request("GET", address)[0] == 200, address
        assert server.post("form")[1]["plant"]["fields"]
        opened = server.post("open", source="example", name="company-pack/plant.toml")[1]
        spec = {"name": opened["name"], "text": opened["text"]}
        assert server.post("check", **spec)[1]["verdict"]["word"] == "Fail"
        assert "<svg" in server.post("results", **spec)[1]["html"]
        assert base64.b64decode(server.post("job", **spec, study="check", report=".pdf")[1]["file"]).startswith(b"%PDF")
