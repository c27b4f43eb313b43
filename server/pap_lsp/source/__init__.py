"""Places, files, their identity and their bytes. It knows no grammar."""
