"""Handing a layout over: pictures, sheets to scale and the report."""
