"""The analyst's page: every finding, remedy and diagnostic, with nothing withheld. It is never written in `output`."""
