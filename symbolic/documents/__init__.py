"""Auditing a LaTeX or Markdown document as it is."""
