//! Writing a result to a path.
