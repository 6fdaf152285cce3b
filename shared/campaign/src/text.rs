//! Text as editors save it.
