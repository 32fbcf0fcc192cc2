"""All that is said about a study: its status, sentences, warnings and order of merit.

`status`, `summary`, `claims`, `margins`, `search`, `warnings`, `troubles` and `answers` read a
`Study`, but never its archive. The other modules read only the status document, so they serve a
study on another machine as well, and load without numpy. The terminal, the report and the dashboard
lay out what they find here.
"""
