"""Opens a CSV file or a workbook of any kind as plain grids of cells."""
