"""Importers that turn World Bank EPM studies into the sheets of an ordinary case."""
