"""Following a link to an example or a lesson, and offering the link to what is on show."""

import secrets
import time
from dataclasses import replace
from pathlib import PurePosixPath
from typing import NamedTuple
from urllib.parse import urlencode

import streamlit as st

from dagpen import datasets
from dagpen.errors import DagpenError
from dagpen.io import kao
from dagpen.model.analysis import Analysis
from dagpen.text import in_words
from dagpen.ui.classroom import room, whereabouts
from dagpen.ui.frame.addresses import PAGES, PARTS
from dagpen.ui.parts.widgets import notice, remark
from dagpen.ui.visit import link_settings, state
from dagpen.ui.visit.link_settings import Given
from dagpen.workbench.examples import example_analysis

_LAB = "Simulation lab"


class _Followed(NamedTuple):
    given: Given
    identity: object  # of the tab, as it was known then
    notices: list[tuple[str, str]]
    position: object


def _position(page_name: str) -> object:
    visit = state.visit()
    return page_name, len(visit.history.past), visit.choices.get("step")


def _work_in(analysis: Analysis) -> Analysis:
    return replace(analysis, appearance=analysis.appearance.only_by_hand())


def _keep_aside(slot: str, linked: Analysis) -> list[str]:
    """A tab keeps one analysis of each example, so the one that gives way is kept as another's."""
    earlier, saver = state.visit().analyses.get(slot), state.autosave()
    if earlier is None or _work_in(earlier) in (linked, example_analysis(slot)):
        return []
    if saver:
        try:
            saver.folder.save(secrets.token_hex(8), slot, earlier, time.time() - 1)
        except OSError as error:
            raise DagpenError(
                "The link was not followed, as your earlier work on this example could not be "
                f"kept beside it ({error.strerror})."
            ) from None
    if _work_in(earlier) == replace(example_analysis(slot), settings=earlier.settings):
        return []
    return [
        "The link opened this example afresh. Undo, or Recent on the Data page, brings back your "
        "earlier work on it."
    ]


def _open_example(given: Given, page_name: str) -> list[str]:
    slot = link_settings.example_name(given)
    if slot == "ecoli-kao" and not kao.is_cached():
        state.visit().wants_kao = True
        raise DagpenError("The link was not followed: dagpen does not have its data yet.")
    linked, faults = link_settings.linked_example(given, page_name == "Compare")
    if _work_in(state.analysis()) != linked:
        faults += _keep_aside(slot, linked)
        state.visit().step_is_open = False
        state.adopt(linked, slot)
    return faults


def _open_lesson(given: Given) -> list[str]:
    choices, faults = link_settings.linked_lesson(given)
    state.visit().choices.update(choices)
    for remembered in (state.visit().choices, st.session_state):
        remembered.pop(PARTS[_LAB].control, None)
    return faults


def _open(given: Given, page_name: str) -> list[tuple[str, str]]:
    """What is to be said of it: the kind and the text of each notice."""
    try:
        faults = _open_lesson(given) if "lesson" in given else _open_example(given, page_name)
    except DagpenError as error:
        return [("error", str(error))]
    for name in given:
        if len(set(st.query_params.get_all(name))) > 1:
            faults.append(f"The link gives “{name:.40}” more than once. The last counts.")
    return [("caution", "\n".join(faults))] * bool(faults)


def follow(page_name: str) -> None:
    """Call it on every run, once the tab has its kept work.

    The settings leave the address, so that a reload does not apply them again.
    """
    session, given = st.session_state, st.query_params.to_dict()
    followed: _Followed | None = session.get("followed")
    if not given and followed and followed.identity != session.get("identity"):
        given = dict(followed.given)  # a tab that was taken for new has since got its kept work
    if given:
        notices = _open(given, page_name)
        wanted = "Learn" if "lesson" in given else page_name
        followed = _Followed(given, session.get("identity"), notices, _position(wanted))
        session.followed = followed
        st.query_params.clear()
        if wanted != page_name:
            st.switch_page(PAGES[wanted])
    # A page runs again by itself, so they stay until the visitor has moved on.
    if followed and followed.position != _position(page_name):
        followed.notices.clear()
    with st.container(gap="xsmall"):
        for kind, text in followed.notices if followed else ():
            notice(text, kind)


def _path(script: str) -> str:
    return "" if script == PAGES["Network"] else PurePosixPath(script).stem


def _address(page_name: str, script: str, given: Given) -> str:
    here = (st.context.url or "").rstrip("/").removesuffix(f"/{_path(PAGES[page_name])}") + "/"
    if classroom := room.current:
        given = {**given, room.SECRET_PARAMETER: classroom.secret}
        here = classroom.url if here == "/" or whereabouts.is_loopback(here) else here
    return here + _path(script) + f"?{urlencode(given, safe=',')}" * bool(given)


def _contents(page_name: str) -> None:
    visit, analysis, comparing = state.visit(), state.analysis(), page_name == "Compare"
    on_show = (name for name, part in PARTS.items() if visit.choices.get(part.control) == name)
    part = next((name for name in on_show if PARTS[name].page == page_name), None)
    given: Given = {}
    if part == _LAB:
        says = "This opens the lab. It does not carry the lab's settings."
    elif page_name == "Learn":
        given, says = link_settings.of_lesson(visit.choices), "This opens the step as you see it."
    elif visit.slot in datasets.NAMES:
        given = link_settings.of_example(analysis, comparing)
        says = "This opens the example at the settings that you see."
        if lost := link_settings.not_carried(analysis, comparing):
            says += f" It does not carry {in_words(lost, 'or')}. To share those, save the analysis"
            says += " on Export."
    else:
        remark("A link cannot hold a table. To share your analysis, save it on Export.")
        return
    remark(says)
    address = _address(page_name, PARTS[part].script if part else PAGES[page_name], given)
    st.code(address, language=None, wrap_lines=True)
    if room.current:
        remark("It holds the class's secret, so give it only to the class.")
    else:
        remark("It works on any computer on which dagpen is running at that address.")


def button(page_name: str) -> None:
    """Draw it after the page's tabs, so that it knows which is open."""
    popover = st.popover(
        "Link",
        icon=":material/link:",
        type="tertiary",
        key="link",
        help="An address that opens what you see.",
    )
    with popover, st.container(width=440, gap="xsmall"):
        _contents(page_name)
