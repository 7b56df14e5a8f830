"""A small plant whose figures can be worked by hand, and ways to read its reports back."""

import io
import shutil
import subprocess
from functools import cache
from html.parser import HTMLParser
from pathlib import Path

import docx
import pypdf
import pytest

import designopt
from designopt.checker.results import Finding

EXAMPLES = Path(__file__).parents[2] / "examples"
FORMATS = ("html", "md", "pdf", "docx", "xlsx", "dxf")

PACK = """
[pack]
id = "firm"
title = "Design basis"
url = "{url}"

[[rule]]
id = "overflow"
clause = "4.1"
title = "Overflow rate"
level = "shall"
quantity = "overflow_rate"
max = "40 m/d"

[[rule]]
id = "depth"
clause = "4.2"
title = "Water depth"
level = "shall"
quantity = "depth"
min = "3.5 m"

[[rule]]
id = "scum"
clause = "4.3"
title = "Scum is removed"
level = "manual"
"""
# 12,000 m3/d on 2 x 40 m x 5 m is 30 m/d.
TANKS = 'tanks = [{ count = 2, shape = "rectangular", length = "40 m", width = "5 m", depth = "3 m" }]'
SPEC = """
rules = ["firm.toml"]
flow = {{ average = "12000 m3/d" }}
{top}

[[stage]]
name = '''{name}'''
service = "primary"
{stage}
"""


def plant(folder, stage=TANKS, top="", name="Primary", url="https://example.org/basis", rules=""):
    (folder / "firm.toml").write_text(PACK.format(url=url) + rules, encoding="utf-8")
    (folder / "plant.toml").write_text(SPEC.format(stage=stage, top=top, name=name), encoding="utf-8")
    return designopt.load(folder / "plant.toml")


def checked(folder, *arguments, **keys):
    return designopt.check(plant(folder, *arguments, **keys))


@cache
def example(command, name):
    return getattr(designopt, command)(designopt.load(EXAMPLES / f"{name}.toml"))


def written(result, folder, kind):
    path = folder / f"report.{kind}"
    designopt.write_report(result, path)
    return path


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.links, self.parts = set(), [], []
        self.feed(source.rpartition("</style>")[2])

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for key, value in attributes if key == "href"]

    def handle_data(self, data):
        self.parts.append(data)

    @property
    def text(self):
        return " ".join(" ".join(self.parts).split())


def page(result, folder):
    return Page(written(result, folder, "html").read_text(encoding="utf-8"))


def pdf(result, folder):
    return pypdf.PdfReader(io.BytesIO(written(result, folder, "pdf").read_bytes()))


def text_of(pdf_page):
    return " ".join(pdf_page.extract_text().split())


def word_text(path):
    paragraphs = docx.Document(path).element.body.xpath(".//w:p")
    return " ".join("".join(paragraph.xpath(".//w:t/text()")) for paragraph in paragraphs)


def converted(paths, kind, folder):
    """The files as LibreOffice saves them in that format."""
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    profile, out = f"-env:UserInstallation={(folder / 'profile').as_uri()}", folder / "converted"
    command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", out, *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return [out / f"{path.stem}.{kind}" for path in paths]


SOUND = TANKS.replace('"3 m"', '"4 m"')  # passes both limits of the pack
NOTE = "The test ended early. Run it until the height is steady."


def with_doubt(result, status, verdict, **fields):
    """The result with one more finding in its first stage, as a model raises it."""
    doubt = Finding(
        rule="model/test", title="Length of the test", clause="model", level="shall", status=status, note=NOTE, **fields
    )
    return with_stage(result, verdict, findings=(*result.stages[0].findings, doubt))


def with_stage(result, verdict, **changes):
    stage = result.stages[0].model_copy(update={"verdict": verdict, **changes})
    return result.model_copy(update={"verdict": verdict, "stages": (stage,)})
