"""What a page says and does differently in a class."""

from collections.abc import Iterable
from typing import Any

import streamlit as st

from dagpen.io import limits
from dagpen.io.source import Source
from dagpen.ui.classroom import door, room
from dagpen.ui.parts.widgets import remark
from dagpen.ui.visit import state


def _explain_uploads(classroom: room.Room) -> None:
    """Streamlit's uploader would show only the number of the error."""
    place = classroom.places.get(door.visitor() or "")
    if place is None:
        return
    session, left = st.session_state, place.uploads_left // 10**6
    if place.refused_upload or (left < room.FILE_MB and session.get("uploads_left") != left):
        state.say(
            "A file was refused. "
            * place.refused_upload
            + f"In a class you may upload {room.UPLOADS_MB} MB, and {left} MB of that is left. "
            "To start afresh, close all your tabs of dagpen and open the link again.",
            "caution",
        )
    place.refused_upload, session.uploads_left = False, left


def keep_to_the_rules() -> None:
    """Call it on every run, before the sidebar is drawn."""
    if room.current is None:
        return
    _explain_uploads(room.current)
    visit = state.visit()
    if visit.wants_kao:  # the offer would fetch them, and write them to the teacher's disk
        visit.wants_kao = False
        state.say(
            "The paper's arrays are not on the teacher's computer, and a class cannot fetch them. "
            "The teacher can, by choosing them once in dagpen without --class."
        )


def reminder() -> None:
    if room.current:
        with st.container(width="content"):
            remark("Your work is not kept here. Save it on Export.")


def unpacked(files: Iterable[Any]) -> list[Source]:
    """Uploads. In a class, those that come together count towards one limit."""
    sources: list[Source] = []
    for file in files:
        sources.append(Source.unpacked(file.name, file.getvalue()))
        if room.current:
            limits.check_unpacked(sum(len(source.content) for source in sources))
    return sources
