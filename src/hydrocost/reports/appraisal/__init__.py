"""What a lender takes away from an appraisal: a workbook of live formulas, and a printable page."""
