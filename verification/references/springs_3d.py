"""Reference results."""

from verification.reference import Group

GROUPS: list[Group] = []
