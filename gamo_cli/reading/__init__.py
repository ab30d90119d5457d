"""Reading what people type: text, numbers, YAML, and the definitions that a config holds."""
