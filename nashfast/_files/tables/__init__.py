"""Games in tables, whether those come from text, a workbook or a DataFrame."""
