"""Regular expressions in the dialects of XPath and Perl, translated to Python's."""
