"""A report as files: the page, Markdown, LaTeX, PNG and PDF."""
