"""One module for each `layout` of a descriptor. Each has `read(source, spec) -> list[Extract]`."""
