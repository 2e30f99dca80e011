//! Options by their names.
