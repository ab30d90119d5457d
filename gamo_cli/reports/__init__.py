"""Results as text, Markdown, LaTeX and exports."""
