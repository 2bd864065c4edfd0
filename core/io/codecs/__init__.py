"""The longer readers and writers, which the files in `formats` import when they are first used."""
