"""Instances as a planner's tables: a workbook, a folder of CSV files, or DataFrames."""
