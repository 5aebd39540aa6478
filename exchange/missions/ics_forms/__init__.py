"""The ICS forms and other papers, filled from the records."""
