import shutil
from pathlib import Path

import pytest

import spelagent as sp
from repeating.conftest import assert_same, monthly_sea, words_in, write_grid

pytestmark = pytest.mark.filterwarnings("ignore::spelagent.InputWarning")
PLAN = '[rules.unused]\nf = 0.3\n[futures.warm]\nclimate_models = [{ source = "gfdl.nc" }]\n'


def test_a_moved_folder_gives_the_same_bits_without_its_files(fit, command):
    fit.save("data/fit")
    write_grid(Path("data/gfdl.nc"), monthly_sea())
    Path("data/plan.toml").write_text(PLAN)
    line = "advise data/fit --futures data/plan.toml --blim 1e5 --replicates 3 --last-quota 5e4"
    assert command(f"{line} --f-msy 0.3 --seed 4 --out first")[0] == 0
    shutil.rmtree("data")
    shutil.move("first", "moved")

    assert command("advise moved --out again")[0] == 0
    assert_same(sp.Study.load("moved"), sp.Study.load("again"))
    assert "No input changed, and all results are the same" in words_in(sp.report("moved", "again"))
    assert "spelagent advise FOLDER --out" in words_in(sp.report("again"))
    assert "made-from/fit" in command("evaluate moved --blim 1 --scan 0")[1]
    with pytest.raises(sp.InputError, match="To repeat that study: spelagent advise"):
        sp.evaluate(sp.Scenario.load("moved/scenario.toml"), blim=1, scan=[0])


def test_next_years_advice_is_like_the_last_but_for_its_quota(fit, table):
    earlier = sp.fit_stock(table, like=fit, last_year=2001)
    old = sp.advise(earlier, blim=3e4, f_msy=0.3, last_quota=5e4, replicates=3)
    with pytest.raises(sp.InputError, match=r"last_quota = 50000.*--without last-quota"):
        sp.advise(fit, like=old)
    with pytest.raises(sp.InputError, match="last_year = 2001"):
        sp.fit_stock(table, like=earlier)
    new = sp.advise(fit, like=old, last_quota=None)
    assert new.arguments == old.arguments | {"last_quota": None, "fit": new.arguments["fit"]}

    words = words_in(sp.report(old, new))
    change = 100 * (new.catch_options["catch"][0] / old.catch_options["catch"][0] - 1)
    verdict = words.partition("for 2003 → 2004, the catch goes from")[2].partition(", F ")[0]
    assert verdict.endswith(f"({change:+.1f} %)".replace("-", "−"))
    assert "2 inputs changed: fit: last_year, last_quota" in words
