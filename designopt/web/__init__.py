"""The page: a local server that edits, checks and optimizes one folder's specs. It computes no engineering.

The browser holds the spec that is being edited and sends it with each request, so the server keeps no session.
"""
