"""Reading a table that someone wrote: its layout gives columns, and their roles give the code."""
