"""The report as a Word document. `keeping` runs with every report, so it alone must not import python-docx."""
