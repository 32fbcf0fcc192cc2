"""Adapters for the files of other tools, each known by marks of its own.

An adapter leaves other files alone. Its own it turns into a plain table: it leaves out the rows
that are no results, and gives a role to each column whose job the format fixes. `layout` then
reads that table as it reads any other.
"""
