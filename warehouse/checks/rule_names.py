"""Grooming rules as findings name them."""

from warehouse.findings import Piece, Technical
from warehouse.settings.grooming import Rules


def rule_name(rule: str) -> Piece:
    """One of cpue's rules is a setting, so a report gives it in words. A project's own rule keeps its name."""
    is_ours = rule in (*Rules.model_fields, "excluded_event")
    return Technical(rule, f"“{rule.replace('_', ' ')}”") if is_ours else rule
