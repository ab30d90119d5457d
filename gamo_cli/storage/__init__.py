"""Results on disk: the output folder, its manifest, and CSV tables.

columns.py        the files of a results folder, and the columns of its tables
files.py          writing a file whole or not at all
csv_writer.py     writing a table
csv_reader.py     reading a table, also after a spreadsheet has saved it
manifest_file.py  making and loading manifest.json
manifest.py       what a manifest says, as typed records
differences.py    what differs between two experiments, for a message
locking.py        keeping a second command out of a folder
folder.py         a folder that is being written: whose files it holds, and how new ones are moved in
results.py        a folder that is being read, as DataFrames
"""
