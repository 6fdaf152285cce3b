//! Reads results, and writes them as tables and files.
