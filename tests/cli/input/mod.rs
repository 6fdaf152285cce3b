//! Campaign and gains files, the commands that need no store, and reports.
