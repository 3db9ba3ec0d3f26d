"""The luminaire file: its sections, and how it is read, completed from the library and checked."""
