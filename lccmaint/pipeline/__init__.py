"""Everything outside the kernel: running, rendering, storing and checking reports."""

FORMATS = ("html", "pdf", "docx", "xlsx")
