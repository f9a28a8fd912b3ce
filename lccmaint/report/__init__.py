"""What a notebook uses inside the kernel: parameters, prose, tables, figures and claims."""
