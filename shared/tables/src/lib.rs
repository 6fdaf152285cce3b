//! Arrays and tables from and to the files that researchers keep.
