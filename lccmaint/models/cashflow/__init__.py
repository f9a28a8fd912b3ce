"""Life-cycle costing by cash flows: comparing options, and keeping or replacing an asset."""
