"""A table is imported only when a spec has it, and is otherwise like any other."""

import json
import pickle
import subprocess
import sys
import warnings

import pytest

import designopt
from designopt.spec.on_demand import tables_in
from designopt.spec.settling import Settling
from tests.plants import ROOT, plant, round_tanks, rule, stage, write_spec

ANY = [rule("count", "count", min=1)]
SAND = {"model": "particle", "diameter": "0.1 mm", "specific_gravity": 2.65}
READ = """
import json, sys
from pathlib import Path
from designopt.readers.documents import read_document
from designopt.spec.read import read_plant
read_plant(read_document(Path(sys.argv[1])))
print(json.dumps(list(sys.modules)))
"""


def in_new_process(code, *arguments):
    run = subprocess.run([sys.executable, "-c", code, *arguments], cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


def test_a_spec_loads_only_the_tables_that_it_has(tmp_path):
    bare = set(in_new_process(READ, write_spec(tmp_path, ANY, stage(round_tanks(2, 20)))))
    tables = ("design", "cost", "filtration", "flocculation", "hydraulics", "simulation", "series")
    assert not bare & {f"designopt.spec.{name}" for name in tables}
    assert not [name for name in bare if name.startswith(("designopt.settling", "designopt.spec.settling."))]

    loaded = set(in_new_process(READ, write_spec(tmp_path, ANY, stage(round_tanks(2, 20), settling=SAND))))
    models = {f"designopt.spec.{table.module.name}" for table in tables_in(Settling)}
    assert loaded & models == {"designopt.spec.settling.particles"}


def test_a_pickled_plant_opens_and_dumps_in_a_process_that_has_loaded_no_table(tmp_path):
    read = plant(tmp_path, ANY, stage(round_tanks(2, 20), settling=SAND, hydraulics={"tanks_in_series": 3}))
    (tmp_path / "plant.pickle").write_bytes(pickle.dumps(read))
    code = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb')).model_dump_json(warnings='error'))"
    (dumped,) = in_new_process(code, tmp_path / "plant.pickle")["stages"]
    assert dumped["settling"]["diameter"] == pytest.approx(1e-4)
    assert dumped["hydraulics"]["tanks_in_series"] == 3


def test_dumping_a_plant_passes_its_options_to_the_tables(tmp_path):
    read = plant(tmp_path, ANY, stage(round_tanks(2, 20), hydraulics={"tanks_in_series": 3}))
    with warnings.catch_warnings(action="error"):
        assert read.model_dump(exclude_unset=True)["stages"][0]["hydraulics"] == {"tanks_in_series": 3}


@pytest.mark.parametrize(
    ("table", "key", "line", "fix"),
    [
        ("[stage.hydraulics]\nupflo = true", "hydraulics.upflo", 7, 'did you mean "upflow"'),
        ("[stage.hydraulics.scour]\ncohesoin = 1", "hydraulics.scour.cohesoin", 7, 'did you mean "cohesion"'),
        ('[[stage.media]]\ndepth = "1 m"', "media[1].diameter", 6, "such as diameter ="),
        ('[stage.settling]\nmodel = "solids flox"', "settling.model", 6, 'did you mean "solids_flux"'),
        ("[stage.settling]\nsvi = 1", "settling.model", 6, "name the model"),
        ("[stage.settling]\nmodel = [1]", "settling.model", 6, "is not known"),
        ('[stage.settling]\nmodel = "Solids Flux"\nsvy = 1', "settling.svy", 8, 'did you mean "svi"'),
        ('[stage.settling]\nmodel = "solids_flux"\nv0 = "7 m/h"', "settling.k", 6, "go together"),
        ("settling = 3", "settling", 6, "a table"),
        ("backwash = 3", "backwash", 6, "a table"),
    ],
)
def test_a_fault_in_a_table_has_its_file_line_key_and_fix(tmp_path, table, key, line, fix):
    path = tmp_path / "p.toml"
    path.write_text(f'[flow]\naverage = "1 MLD"\n[[stage]]\nname = "S"\nservice = "primary"\n{table}\n')
    with pytest.raises(designopt.InputError) as caught:
        designopt.load(path)
    (fault,) = caught.value.faults
    assert (fault.file, fault.key, fault.line) == (str(path), f"stage[1].{key}", line)
    assert fix in fault.message
