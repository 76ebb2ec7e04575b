"""The report as a Word document. `saving` runs with every report, so it alone must not import python-docx."""
