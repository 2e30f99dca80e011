//! The elements of FHIR R5. They are unpacked when first asked for.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::unpacked;
use crate::base::last_part;

pub(crate) const NAMESPACE: &str = "http://hl7.org/fhir/";

/// A resource, a data type, or a part of a resource or data type.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Element {
    /// Where it is defined, as in `Questionnaire.item.text` or `Extension.value[x]`.
    path: &'static str,
    /// Between spaces. A resource or a data type has its parent here.
    types: &'static str,
}

static ELEMENTS: LazyLock<BTreeMap<&str, Element>> = LazyLock::new(|| {
    let lines = unpacked(include_bytes!("../../vocabularies/fhir-r5.tsv.gz")).lines();
    let element = |line: &'static str| {
        let (path, types) = line.split_once('\t')?;
        Some((path.trim_end_matches("[x]"), Element { path, types }))
    };
    lines.filter_map(element).collect()
});

/// The names of the resources and data types.
pub(crate) fn type_names() -> impl Iterator<Item = &'static str> {
    ELEMENTS.keys().copied().filter(|path| !path.contains('.'))
}

impl Element {
    /// A resource or a data type.
    pub(crate) fn of_type(name: &str) -> Option<Self> {
        ELEMENTS
            .get(name)
            .copied()
            .filter(|element| !element.path.contains('.'))
    }

    /// The element at the end of a path, which may go on into a data type.
    pub(crate) fn at<'a>(mut steps: impl Iterator<Item = &'a str>) -> Option<Self> {
        let start = Self::of_type(steps.next()?)?;
        steps.try_fold(start, Self::part)
    }

    pub(crate) fn name(self) -> &'static str {
        last_part(self.path.trim_end_matches("[x]"), ".")
    }

    pub(crate) fn is_choice(self) -> bool {
        self.path.ends_with("[x]")
    }

    /// For a choice such as `value[x]`, the type that the element's key named.
    pub(crate) fn type_name(self) -> &'static str {
        self.types
    }

    /// Itself, and then each definition that it has parts from.
    fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |element| ELEMENTS.get(element.types).copied())
    }

    pub(crate) fn parts(self) -> impl Iterator<Item = Self> {
        self.lineage().flat_map(|owner| {
            let under = ELEMENTS
                .range(owner.path..)
                .take_while(move |(path, _)| path.starts_with(owner.path));
            under
                .filter(move |(path, _)| path.rfind('.') == Some(owner.path.len()))
                .map(|(_, part)| *part)
        })
    }

    /// The part with this name, or with this key in JSON, such as `valueString`.
    pub(crate) fn part(self, key: &str) -> Option<Self> {
        let named = |name: &str| {
            self.lineage()
                .find_map(|owner| ELEMENTS.get(&*format!("{}.{name}", owner.path)).copied())
        };
        let chosen = |(end, _): (usize, &str)| {
            let choice = named(&key[..end]).filter(|part| part.is_choice())?;
            let types = choice
                .types
                .split(' ')
                .find(|name| name.eq_ignore_ascii_case(&key[end..]))?;
            Some(Self { types, ..choice })
        };
        named(key).or_else(|| key.match_indices(char::is_uppercase).find_map(chosen))
    }
}
