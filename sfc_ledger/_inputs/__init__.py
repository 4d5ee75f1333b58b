"""Reading the files that users bring: text, TOML and CSV, however they were saved."""
