"""What a workbook shows of its cells beyond their values, for each file format."""
