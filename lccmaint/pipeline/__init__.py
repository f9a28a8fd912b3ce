"""Everything outside the kernel: running, rendering, storing and checking reports."""
