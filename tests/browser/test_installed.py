"""The installed command, away from the checkout. `.ci/run` installs it and names it here."""

import os
import subprocess

import psutil
import pytest
from driver import Visit, dashboard
from genes import RISEN, by_id, counts

from dagpen.ui.frame.addresses import PAGES

COMMANDS = os.environ.get("DAGPEN_INSTALLED", "").split(os.pathsep)


@pytest.mark.skipif(COMMANDS == [""], reason="DAGPEN_INSTALLED names no installed command")
@pytest.mark.parametrize("command", COMMANDS)
def test_fit_and_deep_links(command, browser, tmp_path):
    environment = os.environ | {"PYTHONPATH": ""}
    fitted = subprocess.run(
        [command, "fit", "sachs"], cwd=tmp_path, env=environment, capture_output=True
    )
    assert len(fitted.stdout.splitlines()) == 32, fitted.stderr
    by_id(counts()).to_csv(tmp_path / "genes.csv", index=False)
    asked = [command, "activity", "genes.csv", "--organism=human", "--groups=arm"]
    ranked = subprocess.run(asked, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert ranked.stdout.splitlines()[1].startswith(RISEN), ranked.stderr
    with dashboard(tmp_path, [command], PYTHONPATH="") as (address, server):
        sockets = psutil.Process(server.pid).net_connections()
        assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}
        visit = Visit(browser, address)
        for name in reversed(PAGES):
            visit.open("" if name == "Network" else PAGES[name][len("pages/") : -len(".py")])
            assert visit.page.title().startswith(name) and visit.problems() == []
        assert visit.drawn_edges() == [36, 20] and visit.outside == []
        assert visit.page.locator('[data-testid="stSidebarNav"]').count() == 0
        visit.context.close()
