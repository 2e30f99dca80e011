//! See [`super::datatypes`].
