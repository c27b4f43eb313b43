"""The default algorithm: Hyper's loop over patches, with everything kept for the next edit."""
