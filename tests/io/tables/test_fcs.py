import io

import flowio
import numpy as np
import pandas as pd
import pytest

import dagpen
from dagpen import DagpenError
from dagpen.io import limits
from dagpen.io.source import Source
from dagpen.io.tables.channels import is_clock, marker_names
from dagpen.io.tables.reader import read_sources
from dagpen.tables.reading import Reading

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")

EVENTS = np.random.default_rng(0).integers(1, 250, (60, 3))
NAMES = ["FL1", "FL2", "FL3"]
SPILL = np.array([[1, 0.25, 0], [0.05, 1, 0.125], [0, 0.5, 1]])


def fcs(values=EVENTS, names=NAMES, bits=None, order="<", version="3.0", end=0, **keywords):
    """Floats, or integers of those widths. A keyword set to None is absent."""
    if bits:
        endian = "little" if order == "<" else "big"
        cells = (pair for row in values.tolist() for pair in zip(row, bits, strict=True))
        data = b"".join(value.to_bytes(width // 8, endian) for value, width in cells)
    else:
        data = np.asarray(
            values, f"{order}f{8 if keywords.get('DATATYPE') == 'D' else 4}"
        ).tobytes()
    start, stop = 1000, 999 + len(data) + end
    text = {"BEGINDATA": start, "ENDDATA": stop, "MODE": "L", "DATATYPE": "I" if bits else "F"}
    text |= {"BYTEORD": "1,2,3,4" if order == "<" else "4,3,2,1"}
    text |= {"PAR": len(names), "TOT": len(values)}
    for n, (name, width) in enumerate(zip(names, bits or [32] * len(names), strict=True), 1):
        text |= {f"P{n}N": name, f"P{n}B": width, f"P{n}E": "0,0", f"P{n}R": 2**width}
    pairs = "/" + "".join(f"${k}/{v}/" for k, v in (text | keywords).items() if v is not None)
    offsets = "".join(f"{n:8}" for n in (58, 57 + len(pairs.encode()), start, stop, 0, 0))
    return f"FCS{version}    {offsets}{pairs}".encode().ljust(start) + data


def read(content, **options):
    return dagpen.read_table(io.BytesIO(content), **options)


def noted(table, *words):
    return any(all(word in note for word in words) for note in table.notes)


def listed(*parts):
    return ",".join(str(item) for part in parts for item in np.ravel(part))


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("fcs_clock_hdrt.fcs", "HDR-T"),
        ("fcs_offset_by_one.fcs", "off by 1 byte"),
        ("fcs_two_datasets.lmd", "2 data sets"),
        ("fcs_24bit.fcs", ""),
        ("fcs_range_na.fcs", ""),
        ("fcs_timestep.fcs", "Time"),
    ],
)
def test_sample_files(files, run, name, note):
    code, _, notes = run("fit", files / name)
    assert code == 0 and note in notes and "6 variables, from 40 cells" in notes
    plain = flowio.FlowData(files / "fcs_clock_hdrt.fcs").as_array()[:, 1:]
    np.testing.assert_array_equal(dagpen.read_table(files / name).data, plain)


SAME_EVENTS = {
    "big-endian": fcs(order=">"),
    "doubles": fcs(DATATYPE="D"),
    "24 bits": fcs(bits=[24] * 3, order=">"),
    "mixed widths": fcs(bits=[8, 24, 64]),
    "mixed widths, big-endian": fcs(bits=[32, 8, 16], order=">"),
    "flags above the range": fcs(EVENTS + 2**15, bits=[16] * 3, P1R=1000, P2R=256, P3R="1024.0"),
    "a type for each channel": fcs(DATATYPE="I", P1DATATYPE="F", P2DATATYPE="F", P3DATATYPE="F"),
    "end one late": fcs(end=1),
    "end one early": fcs(bits=[8, 24, 16], end=-1),
    "end of one place only": fcs(ENDDATA=5),
    "padding": fcs(end=24) + bytes(24),
    "too many stated": fcs(TOT=70),
    "too few stated": fcs(TOT=50),
    "offsets in the header only": fcs(BEGINDATA=None, ENDDATA=None),
    "offsets in the keywords only": fcs()[:26] + b" " * 32 + fcs()[58:],
    "version 2 without a count": fcs(version="2.0", TOT=None),
    "ranges": fcs(bits=[16] * 3, P1R="NA", P2R=None, P3R=0),
    "amplification": fcs(P1E="NA", P2E="0", P3E=None, P1G="n.a.", P2G="", P3G=0),
    "empty values": fcs(P1S="", P2S="", COM="", TIMESTEP="", NEXTDATA="", MODE=None),
    "delimiters in values": fcs(DATE="1/2/2020", FIL="a/b", SRC="//c//", P1G=1),
    "missing second data set": fcs(NEXTDATA=99999),
    "empty first data set": fcs(EVENTS[:0], NEXTDATA=1000) + fcs(),
}


@pytest.mark.parametrize("case", SAME_EVENTS)
def test_layouts_and_faults_give_the_same_events(case):
    table = read(SAME_EVENTS[case])
    assert list(table.data.columns) == NAMES
    np.testing.assert_array_equal(table.data, EVENTS)


def test_faults_that_could_matter_are_noted():
    assert noted(read(SAME_EVENTS["amplification"]), "$P1E, $P1G")
    assert noted(read(SAME_EVENTS["too many stated"]), "70 events", "60")
    assert noted(read(SAME_EVENTS["empty first data set"]), "number 2")
    assert read(SAME_EVENTS["empty values"]).notes == ()


@pytest.mark.parametrize("bits", [[16] * 3, [8, 16, 32]])
def test_scaling_agrees_with_flowio(bits):
    content = fcs(bits=bits, order=">", P1E="4,0", P1R=256, P2E="3,0.1", P2R=200, P2G=1, P3G=0.3)
    expected = flowio.FlowData(io.BytesIO(content)).as_array()
    np.testing.assert_array_equal(read(content).data, expected)
    assert read(content).notes == ()


def test_gain_is_only_for_linear_channels():
    table = read(fcs(bits=[16] * 3, P1E="4,1", P1R=1024, P1G=8, P2G=8))
    expected = np.c_[10 ** (EVENTS[:, 0] / 256), EVENTS[:, 1] / 8, EVENTS[:, 2]]
    np.testing.assert_allclose(table.data, expected)
    assert noted(table, "ignored", "linear channels: $P1G.")


@pytest.mark.parametrize(
    "stored", [{}, {"DATATYPE": "D"}, {"DATATYPE": "I"} | {f"P{n}DATATYPE": "F" for n in (1, 2, 3)}]
)
def test_floating_point_values_are_linear(stored):
    table = read(fcs(P1E="4.07918,1", P1R=None, P2E="4,0", P2G=2, **stored))
    np.testing.assert_array_equal(table.data, EVENTS / [1, 2, 1])
    assert noted(table, "ignored", "floating-point", "$P1E, $P2E")


def test_markers_name_the_channels():
    table = read(fcs(P1S="p44//42", P2S="CD4/CD8", P3S="IFN-γ"))
    assert list(table.data.columns) == ["p44/42", "CD4/CD8", "IFN-γ"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (fcs()[:-12], "cut short"),
        (fcs()[:100], "cut short"),
        (fcs(end=-17), "too short for the 60 events"),
        (fcs(EVENTS[:0]), "no events"),
        (fcs(MODE="U"), "histograms"),
        (fcs(DATATYPE="A"), "stored as text"),
        (fcs(PAR=None), "PAR, the number of channels, is missing"),
        (fcs(BYTEORD="3,4,1,2"), "BYTEORD"),
        (fcs(bits=[16] * 3, P2B=10), "packed in 10 bits"),
        (
            fcs(bits=[16] * 3, P1E="4,1", P1R="NA"),
            "P1R, the range of a logarithmic channel, is “NA”",
        ),
        (fcs(BEGINDATA=996, ENDDATA=1715), "disagree"),
        (fcs(EVENTS[:, :1], ["Time"]), "No channel is left"),
    ],
    ids=range(12),
)
def test_refusals_name_the_cause(content, message):
    with pytest.raises(DagpenError, match=message):
        read(content)


def test_cell_limit(monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 100)
    with pytest.raises(DagpenError, match="limit of 100 values"):
        read(fcs())


@pytest.mark.parametrize(
    "name",
    [
        "Time",
        "TIME",
        "HDR-T",
        "Time (s)",
        "Time MSW",
        "Time_LSW",
        "Event #",
        "EventNum",
        "time[ms]",
    ],
)
def test_clocks_by_name(name):
    for content in fcs(P3N=name), fcs(P3S=name), fcs(P3N=name, P3S="other"):
        table = read(content)
        assert list(table.data.columns) == NAMES[:2] and noted(table, "left out")


@pytest.mark.parametrize("name", ["TIM-3", "TIMELESS", "Timer", "Event_length", "CLOCK", "TIMP1"])
def test_markers_that_sound_like_clocks_stay(name):
    assert name in read(fcs(P3S=name)).data


def test_clocks_by_behaviour():
    rng = np.random.default_rng(0)
    ticks = rng.exponential(size=2000).cumsum()
    for clock in ticks, ticks % 512, ticks // 50, np.arange(20, dtype=np.uint8):
        assert is_clock("P7", clock)
    bell = rng.normal(size=2000)
    for marker in bell, np.sort(bell), np.ones(50), np.arange(5), np.full(50, np.nan):
        assert not is_clock("CD3", marker)
    table = read(fcs(np.c_[EVENTS[:, 0], np.arange(60), np.geomspace(1, 1e4, 60)]))
    assert list(table.data.columns) == ["FL1", "FL3"]
    assert noted(table, "left out: FL2") and noted(table, "rise", "FL3")


def test_keeping_and_ignoring_channels():
    content = fcs(P1S="CD3", P3N="Time", P3G=8, TIMESTEP=0.5)
    table = read(content, keep_columns="time", ignore_columns=["FL1", "FL22"])
    np.testing.assert_array_equal(table.data[["FL2", "Time"]], EVENTS[:, 1:] * [1, 0.5])
    assert table.data.shape[1] == 2
    assert noted(table, "asked: CD3") and noted(table, "no channel called FL22")


def test_flowjo_headings():
    headings = ["FSC-A", "Comp-FL1-A :: CD3", "Comp-FL2-A ::", "Comp-FL3-A", "Time"]
    assert marker_names(headings) == ["FSC-A", "CD3", "Comp-FL2-A", "Comp-FL3-A", "Time"]
    assert marker_names(["BCR::ABL1", "Time"]) is None
    assert is_clock("HDR-T :: other", EVENTS[:, 0])


def test_compensation_agrees_with_flowutils(files, run):
    """The stored values are from `compensate` of FlowUtils 1.2.2, on events read by FlowIO."""
    path = files.parent / "spillover.fcs"
    expected = pd.read_csv(files.parent / "spillover-flowutils.csv")
    pd.testing.assert_frame_equal(
        dagpen.read_table(path, compensate=True).data, expected, rtol=1e-10, atol=0
    )
    assert "was applied" in run("fit", path, "--compensate")[2]


MATRICES = {
    "detectors": {"SPILLOVER": listed(3, NAMES, SPILL)},
    "another order": {"SPILL": listed(3, NAMES[::-1], SPILL[::-1, ::-1])},
    "markers": {"SPILL": listed(3, ["cd3", "FL2", "FL3"], SPILL), "P2S": "CD3"},
    "numbers": {"SPILLOVER": listed(3, [2, 3, 4], SPILL)},
    "per cent": {"SPILLOVER": listed(3, NAMES, SPILL * 100)},
    "no names": {"COMP": listed(3, SPILL)},
    "inverse": {"COMP": listed(3, np.linalg.inv(SPILL))},
    "subtracted": {"COMP": listed(3, 100 * (np.eye(3) - SPILL.T))},
    "pairs of dyes": {"DFC1TO2": 25, "DFC2TO1": 5, "DFC2TO3": 12.5, "DFC3TO2": 50},
    "pairs of channels": {"DFC2TO3": 25, "DFC3TO2": 5, "DFC3TO4": 12.5, "DFC4TO3": 50},
}


@pytest.mark.parametrize("case", MATRICES)
def test_compensation_recovers_the_dyes(case):
    content = fcs(np.c_[EVENTS[:, 0], EVENTS @ SPILL], ["FSC-A", *NAMES], **MATRICES[case])
    table = read(content, compensate=True)
    np.testing.assert_allclose(table.data, EVENTS[:, [0, 0, 1, 2]], atol=1e-3)
    fewer = read(content, compensate=True, ignore_columns="FL2")
    pd.testing.assert_frame_equal(fewer.data, table.data.drop(columns="FL2"))


def test_compensation_is_offered_only_where_it_would_change_something():
    def offer(matrix, compensate=None):
        source = Source("a.fcs", fcs(SPILLOVER=listed(3, NAMES, matrix)))
        return read_sources([source], Reading(compensate=compensate))

    offered = offer(SPILL)
    assert offered.choices == {"compensate": (False, True)} and offered.reading.compensate is False
    assert noted(offered.table, "--compensate") and offer(SPILL, True).reading.compensate is True
    for identity in offer(np.eye(3)), offer(np.eye(3), True):
        assert not identity.choices and not identity.table.notes
    with pytest.raises(DagpenError, match="no compensation matrix"):
        read(fcs(), compensate=True)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"SPILL": "2,FL1,FL2,1,1,1,1"}, "singular"),
        ({"SPILL": "2,FL1,PE,1,0.1,0,1"}, "called PE"),
        ({"SPILL": "2,FL1,FL1,1,0.1,0,1"}, "twice"),
        ({"SPILL": "2,FL1,FL2,1,0.1,0"}, "one number for each pair"),
        ({"SPILL": "2,FL1,FL2,1,NA,0,1"}, "not numbers"),
        ({"SPILL": "2,FL1,FL2,1,0.1,0,1", "P1N": "Comp-FL1"}, "compensated already"),
        ({"COMP": "2,1,0.1,0,1"}, "which 2 channels"),
        ({"DFC1TO9": 3}, "do not fit"),
    ],
)
def test_a_faulty_matrix_matters_only_when_asked_for(keywords, message):
    assert noted(read(fcs(**keywords)), message)
    with pytest.raises(DagpenError, match=message):
        read(fcs(**keywords), compensate=True)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_damaged_files_never_crash():
    rng = np.random.default_rng(0)
    cases = [*SAME_EVENTS.values(), *(fcs(**keywords) for keywords in MATRICES.values())]
    for trial in range(1500):
        content = bytearray(cases[trial % len(cases)])
        for place in rng.integers(6, rng.choice([60, 450, len(content)]), rng.integers(1, 6)):
            content[place] = rng.choice([*b"0123456789/$,-e. ", 0, 255])
        cut = rng.integers(6, 8 * len(content))
        try:
            read(bytes(content[:cut]), compensate=trial % 3 == 0)
        except DagpenError as error:
            assert str(error).endswith(".")
