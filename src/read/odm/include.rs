//! Makes each MetaDataVersion whole: with the definitions that it includes, and with the units of
//! its study.

use rustc_hash::FxHashSet;

use super::object::{Object, link};
use crate::base::limits::EXPANSION;
use crate::base::{Budget, Diagnostic, Error, Result, quoted};
use crate::syntax::Element;

pub(super) struct Version {
    pub(super) element: Element,
    /// The place of its Study among the root's children.
    pub(super) study: usize,
    /// A link to the included version, which names its study since OIDs may repeat between studies.
    pub(super) included: Option<Object>,
}

/// Takes the versions out of the root.
pub(super) fn versions(root: &mut Element, notes: &mut Vec<Diagnostic>) -> Result<Vec<Version>> {
    let mut elements = Budget::of_included_elements();
    let mut bytes = Budget::of_bytes("the texts that its versions include come to", 3 * EXPANSION);
    let mut copy = |parts: Vec<&Element>, into: &mut Element| {
        for inner in parts.iter().flat_map(|part| part.descendants()) {
            let values = inner
                .attributes
                .iter()
                .map(|attribute| attribute.value.as_str());
            elements.spend(1)?;
            bytes.spend(
                values
                    .chain(inner.texts())
                    .chain(inner.markup.as_deref())
                    .map(str::len)
                    .sum(),
            )?;
        }
        into.children.splice(0..0, parts.into_iter().cloned());
        Ok::<_, Error>(())
    };
    let mut versions = Vec::<Version>::new();
    for study in 0..root.children.len() {
        let holder = &mut root.children[study];
        if !holder.is("Study") || holder.child("MetaDataVersion").is_none() {
            continue;
        }
        let units = holder.take_each("BasicDefinitions");
        for mut element in holder.take_each("MetaDataVersion") {
            copy(units.iter().collect(), &mut element)?;
            let mut included = None;
            if let Some(include) = element.child("Include") {
                let (study_oid, oid) = (include.get("StudyOID"), include.get("MetaDataVersionOID"));
                // The standard has an included version stand earlier in the file, so no cycle can arise.
                let earlier = versions.iter().rfind(|other| {
                    study_oid.is_some()
                        && root.children[other.study].oid() == study_oid
                        && other.element.oid() == oid
                });
                if let Some(earlier) = earlier {
                    included =
                        oid.map(|oid| link(oid, include.place).with_text("studyOID", study_oid));
                    let redefined = FxHashSet::from_iter(element.children.iter().map(identity));
                    let is_inherited = |child: &&Element| {
                        !redefined.contains(&identity(child)) && !child.is("Description")
                    };
                    copy(
                        earlier
                            .element
                            .children
                            .iter()
                            .filter(is_inherited)
                            .collect(),
                        &mut element,
                    )?;
                } else {
                    let message = format!(
                        "the included MetaDataVersion {} is not earlier in this file, so what it defines is missing",
                        quoted(oid.unwrap_or_default())
                    );
                    notes.push(Diagnostic::note("missing-include", message));
                }
            }
            versions.push(Version {
                element,
                study,
                included,
            });
        }
    }
    Ok(versions)
}

/// A definition replaces the included definition with the same name and OID.
fn identity(element: &Element) -> (&str, Option<&str>) {
    (&element.name.local, element.oid())
}
