//! Where in the source each value stands.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Syntax;
use super::xlsx::cell_name;
use crate::base::is_identifier;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub(crate) struct PlaceId(pub(crate) u32);

type KeyId = u32;

/// How to get to a value from its parent.
#[derive(Debug, Clone)]
pub(crate) enum Step {
    Root,
    Key(KeyId),
    Index(u32),
    XmlRoot,
    /// The root element has no number.
    Element(KeyId, Option<u32>),
    Attribute(KeyId),
    /// A workbook's sheet, and a column from 0. The place's line is the row.
    Cell(KeyId, u32),
}

#[derive(Debug, Clone)]
struct Place {
    parent: PlaceId,
    line: u32,
    /// Where the value starts and ends: in bytes, but in characters for YAML, whose parser counts those.
    extent: Range<u32>,
    step: Step,
}

/// Lines and paths, kept apart from the tree so that the tree can be freed first.
#[derive(Debug, Clone, Default)]
pub(crate) struct Places {
    all: Vec<Place>,
    /// One copy of each key, or of each name of an element or attribute: a document repeats a few dozen keys many
    /// thousand times.
    pub(crate) keys: IndexSet<Arc<str>, FxBuildHasher>,
    /// For each YAML alias, the value that it repeats.
    pub(super) aliases: FxHashMap<PlaceId, PlaceId>,
}

impl Places {
    /// Reserves room from the size of the text, since page faults are much of what a short run
    /// costs.
    pub(crate) fn for_text(text: &str) -> Self {
        Self {
            all: Vec::with_capacity(text.len() / 32),
            ..Self::default()
        }
    }

    pub(super) fn set_extent(&mut self, place: PlaceId, extent: Range<usize>) {
        self.all[place.0 as usize].extent = extent.start as u32..extent.end as u32;
    }

    pub(crate) fn extent(&self, place: PlaceId) -> Range<usize> {
        let extent = &self.all[place.0 as usize].extent;
        extent.start as usize..extent.end as usize
    }

    /// The text with line breaks in place of these values, or `None` if one of the values is a YAML alias
    /// for a value that would stay.
    pub(crate) fn cut(&self, text: &str, values: &[PlaceId]) -> Option<String> {
        let mut outermost = values.to_vec();
        outermost
            .sort_by_key(|place| (self.extent(*place).start, Reverse(self.extent(*place).end)));
        outermost.dedup_by(|inner, outer| self.extent(*inner).start < self.extent(*outer).end);
        for original in values.iter().filter_map(|place| self.aliases.get(place)) {
            let original = self.extent(*original);
            let before =
                outermost.partition_point(|place| self.extent(*place).start <= original.start);
            if original.end > self.extent(*outermost[..before].last()?).end {
                return None;
            }
        }
        let syntax = Syntax::of(text);
        let mut offsets = Vec::new();
        if syntax == Syntax::Yaml {
            offsets.extend(text.char_indices().map(|(offset, _)| offset));
        }
        let byte = |index| match syntax {
            Syntax::Yaml => offsets.get(index).copied().unwrap_or(text.len()),
            _ => index,
        };
        let (mut kept, mut done) = (String::new(), 0);
        for place in outermost {
            let Range { start, end } = self.extent(place);
            kept += text.get(done..byte(start))?;
            kept += match (syntax, &self.all[place.0 as usize].step) {
                (Syntax::Xml, _) => "",
                (Syntax::Yaml, Step::Key(_)) => ": null",
                _ => "null",
            };
            done = byte(end);
            let removed = text.get(byte(start)..done)?;
            kept.extend(removed.matches('\n'));
            // A block in YAML ends where the next token starts, whose indentation has a meaning.
            if let Some((_, last)) = removed.rsplit_once('\n') {
                kept += &last[..last.len() - last.trim_start().len()];
            }
        }
        Some(kept + text.get(done..)?)
    }

    pub(crate) fn is_attribute(&self, place: PlaceId) -> bool {
        matches!(self.all[place.0 as usize].step, Step::Attribute(_))
    }

    /// The place itself, then the places around it, from the inside out.
    pub(crate) fn outwards(&self, place: PlaceId) -> impl Iterator<Item = PlaceId> {
        std::iter::successors(Some(place), |place| {
            Some(self.all.get(place.0 as usize)?.parent).filter(|parent| parent != place)
        })
    }

    /// The number of a key among `keys`.
    pub(crate) fn key(&mut self, key: &str) -> KeyId {
        self.keys
            .get_index_of(key)
            .unwrap_or_else(|| self.keys.insert_full(key.into()).0) as KeyId
    }

    pub(crate) fn len(&self) -> usize {
        self.all.len()
    }

    pub(crate) fn add(&mut self, parent: PlaceId, step: Step, line: usize) -> PlaceId {
        self.all.push(Place {
            parent,
            line: u32::try_from(line).unwrap_or(u32::MAX),
            extent: 0..0,
            step,
        });
        // The size limit on input keeps this far below 2^32.
        PlaceId(self.all.len() as u32 - 1)
    }

    pub(crate) fn line(&self, place: PlaceId) -> usize {
        self.all[place.0 as usize].line as usize
    }

    /// The JSONPath of a place, in XML its XPath by local names, and in a workbook its cell.
    pub(crate) fn path(&self, place: PlaceId) -> String {
        let Place {
            parent, step, line, ..
        } = &self.all[place.0 as usize];
        let name = |key: &KeyId| &*self.keys[*key as usize];

        let last = match step {
            Step::Root => return "$".to_owned(),
            Step::XmlRoot => return String::new(),
            Step::Key(key) if is_identifier(name(key)) => format!(".{}", name(key)),
            Step::Key(key) => format!("[{}]", serde_json::Value::from(name(key))),
            Step::Index(index) => format!("[{index}]"),
            Step::Element(key, None) => format!("/{}", name(key)),
            Step::Element(key, Some(number)) => format!("/{}[{number}]", name(key)),
            Step::Attribute(key) => format!("/@{}", name(key)),
            Step::Cell(sheet, column) => cell_name(name(sheet), line - 1, *column),
        };
        self.path(*parent) + &last
    }
}
