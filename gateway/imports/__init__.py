"""The registry in and out as tables: CSV, workbooks and SIPS files, and what a person types in their columns."""
