import base64
import gzip
import json
import random
import threading

import ipywidgets
import pytest
from bs4 import BeautifulSoup

from pslib.errors import InputError
from pslib.plots import markup
from pslib.reports import host
from pslib.widgets import Explorer, View, base, player

PATIENCE = 60


def explorer_of(compute, **options):
    controls = {
        "n": ipywidgets.IntSlider(1, min=0, max=9, description="Number"),
        "power": ipywidgets.Dropdown(options=[("square", 2), ("cube", 3)], description="Power"),
    }
    return Explorer(compute, controls, options.pop("title", "Powers"), **options)


def power(settings, job):
    value = settings["n"] ** settings["power"]
    call = f"{settings['n']} ** {settings['power']}"
    return View(f"<b>{value}</b>", call, {"value.csv": str(value)}, value=value)


def frames_of(html):
    packed = BeautifulSoup(html, "html.parser").find("script", type="application/octet-stream")
    store = json.loads(gzip.decompress(base64.b64decode(packed.text)))
    frames = store["frames"].items()
    return {key: "".join(store["parts"][number] for number in parts) for key, parts in frames}


def test_a_change_redraws():
    explorer = explorer_of(power)
    explorer.controls["n"].value = 7
    assert explorer.wait().value == 49
    assert explorer.picture.value == "<b>49</b>"
    assert explorer.stop_button.disabled


def test_several_changes_at_once_compute_once():
    seen = []
    explorer = explorer_of(lambda settings, job: seen.append(settings) or power(settings, job))
    explorer.wait()
    explorer.set(n=2, power=3).wait()
    assert seen == [{"n": 1, "power": 2}, {"n": 2, "power": 3}]
    with pytest.raises(InputError, match="no control 'm'"):
        explorer.set(m=1)


def test_a_change_cancels_and_nothing_stale_is_ever_shown():
    started, release, computed = threading.Event(), threading.Event(), []

    def stubborn(settings, job):
        computed.append(settings["n"])
        if settings["n"] == 1:
            started.set()
            release.wait(PATIENCE)
            computed.append(job.stop.is_set() and job.cancelled)
            job.show("stale progress")
        return power(settings, job)

    explorer, shown = explorer_of(stubborn), []
    explorer.picture.observe(lambda change: shown.append(change.new), "value")
    assert started.wait(PATIENCE)
    for n in range(2, 6):
        explorer.controls["n"].value = n
    assert explorer.view is None and explorer.export_button.disabled
    release.set()
    explorer.wait()
    assert computed == [1, True, 5]
    assert shown == ["<b>25</b>"]


def test_stop_keeps_the_best_so_far():
    started = threading.Event()

    def endless(settings, job):
        job.say("<3 so far")
        job.show("interim")
        started.set()
        assert job.stop.wait(PATIENCE) and not job.cancelled
        return View("best")

    explorer = explorer_of(endless)
    assert started.wait(PATIENCE)
    assert "&lt;3 so far" in explorer.status.value
    assert explorer.picture.value == "interim"
    explorer.stop_button.click()
    assert explorer.wait().html == explorer.picture.value == "best"


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (InputError("<i> is too big"), "<i> is too big"),
        (ZeroDivisionError("oh"), "ZeroDivisionError: oh"),
        (SystemExit(3), "SystemExit: 3"),
    ],
)
def test_an_error_replaces_the_picture_and_the_next_change_recovers(error, words):
    def fussy(settings, job):
        if settings["n"] == 2:
            raise error
        return power(settings, job)

    explorer = explorer_of(fussy)
    explorer.wait()
    assert explorer.set(n=2).wait() is None
    assert words in BeautifulSoup(explorer.picture.value, "html.parser").p.text
    with pytest.raises(InputError, match="no result"):
        explorer.export()
    assert explorer.set(n=3).wait().value == 9
    assert explorer.error is None


def test_running_a_cell_again_stops_the_explorer_that_it_replaces(monkeypatch):
    def show(explorer, run):
        request = {"metadata": {"cellId": "a"}, "header": {"msg_id": run}}
        monkeypatch.setattr(host, "_request", lambda: request)
        explorer._ipython_display_()

    monkeypatch.setattr(base, "FIRST_PICTURE_SECONDS", 0)
    endless = explorer_of(lambda settings, job: View(str(job.stop.wait(PATIENCE))))
    show(endless, "first run")
    show(explorer_of(power), "first run")
    assert endless.wait(0.05) is None
    show(explorer_of(power), "second run")
    assert endless.wait().html == "True"


def test_export_holds_the_result_settings_versions_and_call(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    explorer = explorer_of(power, title="../<i>Powers</i>").set(n=4, power=3)
    explorer.wait()
    for _ in range(2):
        explorer.export_button.click()
        explorer.wait()
    first, second = sorted(tmp_path.iterdir())
    page = BeautifulSoup(first.read_text(encoding="utf-8"), "html.parser")
    assert (page.h1.text, page.pre.text) == ("../<i>Powers</i>", "4 ** 3")
    assert (page.select_one(".pslib-frame").text, page.output.text) == ("64", "4")
    assert set(frames_of(str(page)).values()) == {f"<b>{n**3}</b>" for n in (0, 2, 4, 6, 9)}
    assert [cell.text for cell in page.select(".settings td")] == ["4", "cube"]
    assert "numba" in page.footer.text
    assert second.name in explorer.status.value


@pytest.mark.parametrize("cancels", [False, True])
def test_stop_ends_an_export_early_and_a_move_cancels_it(tmp_path, monkeypatch, cancels):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(base, "QUICK_EXPORT_SECONDS", 0)
    drawing, interrupted = threading.Event(), threading.Event()

    def held_up(settings, job):
        if not job.live:
            drawing.set()
            interrupted.wait(PATIENCE)
        return power(settings, job)

    explorer = explorer_of(held_up, grid={"n": range(9)})
    explorer.wait()
    explorer.export_button.click()
    assert drawing.wait(PATIENCE) and "Exporting" in explorer.status.value
    explorer.set(n=5) if cancels else explorer.stop_button.click()
    interrupted.set()
    assert explorer.wait().value == (25 if cancels else 1)
    frames = [frames_of(page.read_text("utf-8")) for page in tmp_path.iterdir()]
    assert frames == ([] if cancels else [{"1": "<b>1</b>"}])
    assert not explorer.export_button.disabled


@pytest.mark.parametrize(
    ("slider", "values"),
    [
        (ipywidgets.IntSlider(1, min=1, max=7, step=3), [1, 4, 7]),
        (ipywidgets.FloatSlider(0.1, min=0, max=0.3, step=0.1), [0, 0.1, 0.2, 0.3]),
        (ipywidgets.FloatLogSlider(1, min=0, max=2, step=1), [1, 10, 100]),
        (ipywidgets.SelectionSlider(options="abcdefghi"), list("acegi")),
    ],
)
def test_without_a_grid_each_slider_gets_values_that_it_can_take(slider, values):
    assert Explorer(lambda settings, job: View(""), {"x": slider}, "").grid == {"x": values}


@pytest.mark.parametrize(
    ("control", "offers"),
    [
        (ipywidgets.IntSlider(), ["sliders."]),
        (ipywidgets.Dropdown(options="ab"), ["controls."]),
        (ipywidgets.Button(), []),
    ],
)
def test_a_still_promises_only_what_its_explorer_has(control, offers):
    explorer = Explorer(lambda settings, job: View("<table></table>"), {"x": control}, "")
    page = BeautifulSoup(explorer._still_output()["text/html"], "html.parser")
    assert [words.text.split()[-1] for words in page.select(".pslib-invitation b")] == offers


def test_a_report_has_a_frame_for_the_whole_grid_and_the_present_value():
    explorer = explorer_of(power, grid={"n": [2, 4], "power": [2, 3]}).set(n=3)
    assert frames_of(explorer.report_html()) == {
        f"{i},{j}": f"<b>{n**exponent}</b>"
        for i, n in enumerate([2, 3, 4])
        for j, exponent in enumerate([2, 3])
    }


def test_a_small_budget_drops_the_farthest_frames(monkeypatch):
    monkeypatch.setattr(player, "ROOM", 320)
    controls = {name: ipywidgets.IntSlider(1, max=2) for name in "xy"}
    html = Explorer(lambda at, job: View(f"{at['x']}, {at['y']}"), controls, "").report_html()
    assert {"1,1", "0,1", "1,0", "1,2", "2,1"} <= frames_of(html).keys()
    assert "2,2" not in frames_of(html)


def test_a_picture_shown_by_many_frames_is_stored_once():
    noise = base64.b64encode(random.Random(0).randbytes(30_000)).decode()
    link = markup.download("noise.txt", noise)
    explorer = explorer_of(lambda at, job: View(f"{at['n']}{link}"), grid={"n": range(10)})
    html = explorer.report_html()
    assert frames_of(html)["9"] == f"9{link}"
    assert len(html.replace(link, "", 1)) < 2 * len(link)  # the first frame is also on show
