//! A document's default name: study identifier, version and model. The name is part of every IRI,
//! so the way that it is made must never change.

use rustc_hash::FxHashSet;

use super::layout::Layout;
use crate::model::ROOT_SLOT;
use crate::standards::Standard;
use crate::standards::naming::slug;
use crate::syntax::Value;

pub(super) fn default_name(envelope: &Value, layout: &Layout) -> String {
    let root = envelope.each(ROOT_SLOT).first().unwrap_or(envelope);
    let parts = (Standard::of(&layout.model.0).name_parts)(root);
    let parts: Vec<_> = parts
        .into_iter()
        .flatten()
        .chain([slug(layout.model.name())])
        .filter(|part| !part.is_empty())
        .collect();
    parts.join("-")
}

/// The names given out in one run.
#[derive(Default)]
pub(crate) struct Names {
    taken: FxHashSet<String>,
    last_number: rustc_hash::FxHashMap<String, usize>,
}

impl Names {
    pub(super) fn distinct(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.taken.insert(name.clone()) {
            let number = self.last_number.entry(wanted.to_owned()).or_insert(1);
            *number += 1;
            name = format!("{wanted}-{number}");
        }
        name
    }
}
