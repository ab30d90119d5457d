"""Reading what people type: text files, numbers, YAML, and the definitions that a config holds.

A config's scalars stay as the text that was typed until a parameter reads them, each in its own way. Every value keeps
the line or the flag that it came from, so that an error can point there.

    text.py           finds and decodes a text file, however it was saved
    numbers.py        reads 1e5, 1/5, 5% and 0,995
    places.py         `Place`, which is where a value stands, and the containers that remember it
    yaml_reader.py    from YAML text to those containers
    yaml_builder.py   builds them from the parser's events, within the limits on size
    keys.py           which keys take any letter case, and which stay as typed
    overrides.py      --set KEY=VALUE
    fields.py         the kinds of parameter, such as `Whole` and `Choice`
    values.py         values for the user's function, which have no kind and are typed by their spelling
    definitions.py    `Definition`, the base of algorithms, problems and representations, and their `Registry`
    sweeps.py         from an entry with lists to an entry for each combination
    yaml_writer.py    writes YAML that reads back the same

To add a kind of parameter, subclass `Kind` in fields.py, and give it `read` and `json_schema`.
"""
