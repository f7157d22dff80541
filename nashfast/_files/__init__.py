"""File formats, and the pipeline that reads tables."""
