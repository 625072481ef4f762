import pytest

from verification.references import groups

FAST = [(group, reference) for group in groups() if not group.slow for reference in group.references]


@pytest.mark.parametrize("reference", [r for _, r in FAST], ids=[f"{g.title}: {r.name}" for g, r in FAST])
def test_reference_holds(reference):
    value = reference.compute()
    assert reference.holds(value), f"{value} against {reference.expected} ({reference.source})"
