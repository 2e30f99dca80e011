//! Makes each MetaDataVersion whole: with the definitions that it includes, and with the units of
//! its study.

use rustc_hash::FxHashSet;

use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::limits::{Budget, EXPANSION};
use crate::base::wording::quoted;
use crate::syntax::xml::Element;

/// The element of a MetaDataVersion, and the place of its Study among the root's children.
pub(super) struct Version {
    pub(super) element: Element,
    pub(super) study: usize,
    pub(super) study_oid: String,
    /// The place of the included version among the versions.
    pub(super) includes: Option<usize>,
}

/// Takes the versions out of the root.
pub(super) fn versions(root: &mut Element, notes: &mut Vec<Diagnostic>) -> Result<Vec<Version>> {
    let mut versions = Vec::new();
    let mut copied = Copied {
        elements: Budget::of_included_elements(),
        text: Budget::of_bytes("the texts that its versions include come to", 3 * EXPANSION),
    };
    for (index, study) in root
        .children
        .iter_mut()
        .enumerate()
        .filter(|(_, child)| child.is("Study"))
    {
        let elements = study.take_each("MetaDataVersion");
        let units = if elements.is_empty() {
            Vec::new()
        } else {
            study.take_each("BasicDefinitions")
        };
        for mut element in elements {
            copy(&units, &mut element, &mut copied)?;
            versions.push(Version {
                element,
                study: index,
                study_oid: study.oid().unwrap_or_default().to_owned(),
                includes: None,
            });
        }
    }
    // The standard has an included version stand earlier in the file, so one pass does it and no
    // cycle can arise.
    for index in 0..versions.len() {
        let (earlier, [version, ..]) = versions.split_at_mut(index) else {
            continue;
        };
        let Some(include) = version.element.child("Include") else {
            continue;
        };
        let (study, oid) = (include.get("StudyOID"), include.get("MetaDataVersionOID"));
        version.includes = earlier.iter().rposition(|other| {
            Some(other.study_oid.as_str()) == study && other.element.oid() == oid
        });
        let Some(included) = version.includes.map(|index| &earlier[index].element) else {
            notes.push(Diagnostic::note("missing-include", format!(
                "the included MetaDataVersion {} is not earlier in this file, so what it defines is missing",
                quoted(oid.unwrap_or_default())
            )));
            continue;
        };
        let redefined: FxHashSet<_> = version.element.children.iter().map(identity).collect();
        let inherited: Vec<_> = included
            .children
            .iter()
            .filter(|child| !redefined.contains(&identity(child)) && !child.is("Description"))
            .cloned()
            .collect();
        copy(&inherited, &mut version.element, &mut copied)?;
    }
    Ok(versions)
}

/// A definition replaces the included definition with the same name and OID.
fn identity(element: &Element) -> (&str, Option<&str>) {
    (&element.name.local, element.oid())
}

struct Copied {
    elements: Budget,
    text: Budget,
}

fn copy(elements: &[Element], into: &mut Element, copied: &mut Copied) -> Result<()> {
    let (mut count, mut bytes) = (0, 0);
    for element in elements {
        for inner in element.descendants() {
            let values = inner
                .attributes
                .iter()
                .map(|attribute| attribute.value.as_str());
            count += 1;
            bytes += values
                .chain(inner.texts())
                .chain(inner.markup.as_deref())
                .map(str::len)
                .sum::<usize>();
        }
    }
    copied.elements.spend(count)?;
    copied.text.spend(bytes)?;
    into.children.splice(0..0, elements.iter().cloned());
    Ok(())
}
