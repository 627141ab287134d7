"""These need simsim on PATH, and pandas. cmd/simsim/python_twins_test.go runs them against the installed wheel."""

import importlib
import math
import tempfile
import unittest
from pathlib import Path

import simsim


class NotebookTest(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.config = self.folder / "-odd name.yaml"
        self.config.write_text("plugin: pingpong\nmodel: {rounds: 10, compute: 1}\n")

    def test_runs_go_into_pandas(self) -> None:
        numpy, pandas = map(importlib.import_module, ("numpy", "pandas"))
        results = [simsim.run(self.config, set={"model.rounds": n, "model.compute": "500ms"}, seed=7) for n in numpy.arange(1, 3)]
        frame = pandas.DataFrame(results)
        self.assertEqual((list(frame["makespan"]), list(frame["seed"])), ([3, 6], [7, 7]))
        self.assertEqual(simsim.run(self.config, set="model.compute=0").to_pandas()["network.messages"], 20)

    def test_a_sweep_loads_again(self) -> None:
        runs = simsim.sweep(self.config, self.folder / "out", axes={"model.compute": [0, 1e-7, 2]}, replications=2)
        means = simsim.load(self.folder / "out").to_pandas().groupby("model.compute")["makespan"].mean()
        self.assertEqual((len(runs), runs[0]["status"]), (6, "ok"))
        for compute in 0, 1e-7, 2:
            self.assertAlmostEqual(means[compute], 20 * (1 + compute))

    def test_errors_carry_the_hosts_message(self) -> None:
        with self.assertRaisesRegex(simsim.InputError, 'did you mean "rounds"'):
            simsim.run(self.config, set={"model.round": 1})
        with self.assertRaisesRegex(simsim.InputError, "holds no runs.csv"):
            simsim.load(self.folder)
        with self.assertRaises(simsim.RunError) as caught:
            simsim.sweep("phold", set={"stop.events": 9, "limits.pending": 9}, axes={"model.lps": [5, 99]}, replications=1)
        done, failed = caught.exception.runs
        self.assertTrue(math.isnan(failed["makespan"]))
        self.assertIn("limits.pending", failed["reason"])
        self.assertEqual(done["events"], 9)
