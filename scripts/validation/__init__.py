"""The judges and the scores of the `validate_*.py` programs."""
