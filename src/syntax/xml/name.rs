//! The names of elements and attributes. A file repeats a few dozen names many thousand times, so they are shared.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

pub(crate) const CDISC: &str = "http://www.cdisc.org/ns/";
pub(crate) const XHTML: &str = "http://www.w3.org/1999/xhtml";
pub(crate) const XLINK: &str = "http://www.w3.org/1999/xlink";
pub(crate) const XML: &str = "http://www.w3.org/XML/1998/namespace";
/// The namespaces of Define-XML 2.1, by their prefixes.
pub(crate) const DEFINE_NAMESPACES: [(&str, &str); 5] = [
    ("", "http://www.cdisc.org/ns/odm/v1.3"),
    ("def", "http://www.cdisc.org/ns/def/v2.1"),
    ("xlink", XLINK),
    ("arm", "http://www.cdisc.org/ns/arm/v1.0"),
    ("xml", XML),
];

#[derive(Debug, Default)]
pub(crate) struct Name {
    /// With its prefix. A name that XML has no place for, such as that of a workbook's column, is not written.
    pub(crate) written: String,
    pub(crate) local: String,
    /// An attribute without a prefix has that of its element, and an element without a namespace has ODM 1.3's.
    pub(crate) namespace: String,
    /// The file gives the element no namespace.
    pub(crate) lacks_namespace: bool,
    /// Whether the name is of ODM, Define-XML or Analysis Results Metadata, in any version.
    pub(crate) is_standard: bool,
    /// The name as an IRI, once the reader has worked that out.
    pub(crate) iri: OnceLock<Arc<str>>,
}

/// A name without its prefix, or without its namespace in braces.
pub(crate) fn local_name(name: &str) -> &str {
    name.rsplit([':', '}']).next().unwrap_or(name)
}

impl Name {
    pub(crate) fn new(namespace: &str, local: &str) -> Self {
        let family = namespace
            .strip_prefix(CDISC)
            .and_then(|rest| rest.split('/').next());
        Self {
            local: local.to_owned(),
            namespace: namespace.to_owned(),

            is_standard: matches!(family, Some("odm" | "def" | "arm" | "ADaMRes")),
            ..Self::default()
        }
    }

    pub(crate) fn prefixed(namespace: &str, written: &str) -> Self {
        Self {
            written: written.to_owned(),
            ..Self::new(namespace, local_name(written))
        }
    }

    /// A name as Define-XML writes it. Without a prefix, it is in the namespace `unprefixed`.
    pub(super) fn in_define(written: &'static str, unprefixed: &str) -> Arc<Self> {
        thread_local! {
            static NAMES: RefCell<FxHashMap<[&'static str; 2], Arc<Name>>> = RefCell::default();
        }
        let known =
            DEFINE_NAMESPACES
                .iter()
                .find(|(prefix, namespace)| match written.split_once(':') {
                    Some((own, _)) => own == *prefix,
                    None => *namespace == unprefixed,
                });
        let namespace = known.map_or("", |(_, namespace)| namespace);
        let new = || Arc::new(Self::prefixed(namespace, written));
        NAMES.with_borrow_mut(|names| {
            names
                .entry([namespace, written])
                .or_insert_with(new)
                .clone()
        })
    }

    /// Letter case differs between versions (`leaf`, `Leaf`) and between the JSON dialects.
    pub(crate) fn is(&self, local: &str) -> bool {
        self.local.eq_ignore_ascii_case(local)
            && (self.is_standard || [XML, XLINK].contains(&self.namespace.as_str()))
    }

    pub(crate) fn has_prefix(&self) -> bool {
        self.written.len() > self.local.len()
    }
}
