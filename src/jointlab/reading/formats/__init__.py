"""File formats: bytes to cells. Text, workbooks, archives and named arrays."""
