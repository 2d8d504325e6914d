"""When to replace one part: by age, in blocks, or with minimal repair in between."""
