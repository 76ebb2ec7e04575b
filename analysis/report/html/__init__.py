"""The template and style sheet of the report as one HTML file, with its figures inside it."""
