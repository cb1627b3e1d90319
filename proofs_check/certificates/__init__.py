"""Certificates: folders of plain files that back an answer, and their recheck."""
