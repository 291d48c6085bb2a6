"""From a workbook, a folder of CSV files or tables in memory to a checked `Case`."""
