import csv
import warnings

import numpy as np
import pytest

import nashfast as nf

from support import reference
from support.shared import expected_cases, input_cases
from support.tables import load, saved

pytestmark = pytest.mark.filterwarnings("ignore::nashfast.io.Notice")

READABLE = expected_cases(lambda name, entry: "refused" not in entry)
SAVED = ["tabs", "semicolons", "markdown", "xlsx", "raw frame"]
REFUSALS = {
    "count_column.csv": "counts of games in 'games'",
    "graded_once.csv": "give total=",
    "unplayed_pair.csv": "Control never played Ramp",
    "wide_header.csv": "has 5 cells, but no row has more than 4",
    "shifted_row.csv": "has more cells than the header",
}
CAUSES = {
    "grid_one_number.csv": "one number a cell: say whether the game is zero-sum or symmetric",
    "long_empty_cell.csv": "line 4 has no payoff for Entrant",
    "long_missing_row.csv": r"the joint action \(wait, high\) is missing",
}


@pytest.mark.parametrize(("path", "entry"), READABLE)
def test_every_file_is_read_with_the_right_payoffs(path, entry):
    game = nf.read(path)
    assert np.array_equal(game.to_array(), entry["payoffs"])
    reported = {
        "action_labels": [list(own) for own in game.action_labels],
        "counts": list(game.counts),
        "shape": list(game.shape),
    }
    assert all(entry.get(name, value) == value for name, value in reported.items())


@pytest.mark.parametrize(("path", "entry"), expected_cases(lambda name, entry: "refused" in entry))
def test_the_faulty_files_are_refused(path, entry):
    with pytest.raises(ValueError, match=CAUSES[path.name]):
        nf.read(path)


@pytest.mark.parametrize(("path", "entry"), READABLE)
def test_every_file_survives_a_round_trip_through_each_format(path, entry, tmp_path):
    pytest.importorskip("openpyxl")
    game = nf.read(path)
    forms = [(suffix, {}) for suffix in ("nfg", "gam", "csv", "npy", "npz")]
    # The layout of a table does not depend on its format, so the files take turns.
    fits, turn = sum(game.counts) in (2, 3), bool(len(path.name) % 2)
    forms += [("nfg", {"outcomes": True}), ("csv", {"grid": fits})]
    forms += [("tsv", {"grid": fits and turn}), ("xlsx", {"grid": fits and not turn})]
    for suffix, options in forms:
        nf.write(game, tmp_path / f"game.{suffix}", **options)
        again = nf.read(tmp_path / f"game.{suffix}")
        assert np.array_equal(again.to_array(), entry["payoffs"]), (suffix, options)
        distinct = all(len(set(own)) == len(own) for own in game.action_labels)
        if distinct and suffix not in ("gam", "npy"):
            assert again.to_dense().action_labels == game.to_dense().action_labels

    # EGTA's JSON is read in the order of the names, and these are in order.
    nf.write(game if max(game.counts) > 1 else game.to_array(), tmp_path / "game.json")
    assert np.array_equal(nf.read(tmp_path / "game.json").to_array(), entry["payoffs"])


@pytest.mark.parametrize(("path", "entry"), expected_cases(lambda name, _: name.endswith(".json")))
def test_the_egta_games_are_solved(path, entry):
    solution, payoffs = nf.solve(path), np.array(entry["payoffs"])
    profile = nf.read(path).expand(solution.profile)
    assert reference.exploitability(payoffs, profile) <= 1e-9


@pytest.mark.parametrize(("path", "entry"), READABLE)
def test_gambit_reads_every_file_as_we_write_it(path, entry, tmp_path):
    gambit = pytest.importorskip("pygambit")
    nf.write(path, tmp_path / "game.nfg", outcomes=bool(len(path.name) % 2))
    theirs = gambit.read_nfg(str(tmp_path / "game.nfg"))
    assert np.array_equal(np.array(theirs.to_arrays(), dtype=float), entry["payoffs"])


@pytest.mark.parametrize(("path", "entry"), input_cases())
def test_every_kind_of_table_however_it_is_saved(path, entry, recwarn):
    warnings.simplefilter("always")
    sources = [path]
    if path.suffix == ".csv":
        rows = list(csv.reader(path.read_text().splitlines()))
        rows = [row + [""] * (len(rows[0]) - len(row)) for row in rows]
        sources += [saved(rows, way, title=True, encoding="utf-16") for way in SAVED]
    for source in sources:
        recwarn.clear()
        if "refused" in entry:
            with pytest.raises(ValueError, match=REFUSALS[path.name]):
                load(source, **entry["options"])
            continue
        game = load(source, **entry["options"])
        assert np.array_equal(game.to_array(), entry["payoffs"])
        labels = list(map(list, game.action_labels))
        assert entry.get("action_labels", labels) == labels
        assert len(recwarn) == entry.get("notice", 0)
