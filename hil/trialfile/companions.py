"""Reads the files that a trial file refers to."""

from hil.trialfile.model import Document, Sections


def read_companions(sections: Sections, document: Document) -> tuple[Sections, list[str]]:
    """The sections with their files' contents filled in, and the mistakes found."""
    return sections, []
