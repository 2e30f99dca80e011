//! Makes each MetaDataVersion whole: with what it includes, and with its study's units.

use rustc_hash::FxHashSet;

use super::element::Element;
use crate::Result;
use crate::base::limits;
use crate::base::wording::quoted;

/// The element of a MetaDataVersion, and the place of its Study among the root's children.
pub(super) struct Version {
    pub(super) element: Element,
    pub(super) study: usize,
    pub(super) study_oid: String,
    /// The place among the versions of the one that it includes.
    pub(super) includes: Option<usize>,
}

/// Takes the versions out of the root.
pub(super) fn versions(root: &mut Element, notes: &mut Vec<String>) -> Result<Vec<Version>> {
    let mut versions = Vec::new();
    let mut copied = 0;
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
            notes.push(format!(
                "the included MetaDataVersion {} is not earlier in this file, so what it defines is missing",
                quoted(oid.unwrap_or_default())
            ));
            continue;
        };
        let own: FxHashSet<_> = version.element.children.iter().map(identity).collect();
        let inherited: Vec<_> = included
            .children
            .iter()
            .filter(|child| !own.contains(&identity(child)) && !child.is("Description"))
            .cloned()
            .collect();
        copy(&inherited, &mut version.element, &mut copied)?;
    }
    Ok(versions)
}

/// A definition replaces the included one with the same name and OID.
fn identity(element: &Element) -> (&str, Option<&str>) {
    (&element.name.local, element.oid())
}

fn copy(elements: &[Element], into: &mut Element, copied: &mut usize) -> Result<()> {
    elements
        .iter()
        .for_each(|element| element.walk(&mut |_| *copied += 1));
    if *copied > limits::INCLUDED_ELEMENTS {
        return Err(limits::too_much_included());
    }
    into.children.splice(0..0, elements.iter().cloned());
    Ok(())
}
