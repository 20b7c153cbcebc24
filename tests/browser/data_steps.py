"""Reaching the steps of the Data page."""

_KEYS = {
    "Table": "table",
    "Experiment": "experiment",
    "Prior knowledge": "knowledge",
    "Check": "check",
}


def step(visit, name):
    """From any page."""
    if not visit.page.title().startswith("Data"):
        visit.go("Data")
    visit.page.locator(f".st-key-step_{_KEYS[name]} button").first.click()
    visit.page.locator(f".st-key-inside_{_KEYS[name]}").wait_for()
    return visit.settle()


def open_step(visit):
    [name] = [n for n, key in _KEYS.items() if visit.page.locator(f".st-key-inside_{key}").count()]
    return name
