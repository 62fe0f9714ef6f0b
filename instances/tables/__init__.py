"""Instances as workbooks, CSV folders and DataFrames."""
