"""Each format has a reader, which turns bytes into statements. It opens no other file, and solves nothing."""
