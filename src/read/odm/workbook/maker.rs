//! Makes and merges the elements of Define-XML that a workbook's cells stand for.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::diagnostic::Diagnostic;
use crate::base::wording::quoted;
use crate::read::odm::element::{Attribute, Element, Name, XLINK, XML};
use crate::read::workbook::COLUMN_NAMESPACE;
use crate::syntax::places::Step;
use crate::syntax::{PlaceId, Places};

/// A cell's text, and its place.
pub(super) type Placed = (String, PlaceId);

/// Makes elements, and gives each the place of the cell that it came from.
pub(super) struct Maker {
    pub(super) places: Places,
    pub(super) notes: Vec<Diagnostic>,
    /// The language of each text, if the workbook names a language.
    pub(super) language: Option<String>,
    names: FxHashMap<&'static str, Name>,
}

impl Maker {
    pub(super) fn new(mut places: Places) -> Self {
        places.add(PlaceId::default(), Step::XmlRoot, 1);
        Self {
            places,
            notes: Vec::new(),
            language: None,
            names: FxHashMap::default(),
        }
    }

    fn name(&mut self, name: &'static str) -> Name {
        let make = || {
            let (namespace, local) = match name.split_once(':') {
                Some(("def", local)) => ("http://www.cdisc.org/ns/def/v2.1", local),
                Some(("arm", local)) => ("http://www.cdisc.org/ns/arm/v1.0", local),
                Some(("xlink", local)) => (XLINK, local),
                Some((_, local)) => (XML, local),
                None => ("http://www.cdisc.org/ns/odm/v1.3", name),
            };
            Name {
                namespace: namespace.into(),
                local: local.into(),
            }
        };
        self.names.entry(name).or_insert_with(make).clone()
    }

    pub(super) fn element(&mut self, name: &'static str, place: PlaceId) -> Element {
        let name = self.name(name);
        Element {
            name,
            place,
            attributes: Vec::new(),
            children: Vec::new(),
            texts: Vec::new(),
            markup: None,
        }
    }

    /// An element with one value, at a path as for [`Maker::put`].
    pub(super) fn with(
        &mut self,
        name: &'static str,
        path: &'static str,
        value: &str,
        place: PlaceId,
    ) -> Element {
        let mut element = self.element(name, place);
        self.put(&mut element, path, value, place);
        element
    }

    /// Gives a value to the attribute or the element at the end of a path, and makes the elements on the way.
    pub(super) fn put(
        &mut self,
        element: &mut Element,
        path: &'static str,
        value: &str,
        place: PlaceId,
    ) {
        let (steps, attribute) = path
            .split_once('@')
            .map_or((path, None), |(steps, name)| (steps, Some(name)));
        let end = self.reach(element, steps, place);
        let Some(attribute) = attribute else {
            if let Some(language) = self.language.clone().filter(|_| end.is("TranslatedText")) {
                self.put(end, "@xml:lang", &language, place);
            }
            return end.texts.push(value.to_owned());
        };
        let mut name = self.name(attribute);
        if !attribute.contains(':') {
            name.namespace = Arc::clone(&end.name.namespace);
        }
        end.attributes.push(Attribute {
            name,
            value: value.to_owned(),
            place,
        });
    }

    pub(super) fn reach<'e>(
        &mut self,
        mut element: &'e mut Element,
        steps: &'static str,
        place: PlaceId,
    ) -> &'e mut Element {
        for step in steps.split('/').filter(|step| !step.is_empty()) {
            let local = step.rsplit(':').next().unwrap_or(step);
            let index = element
                .children
                .iter()
                .position(|child| &*child.name.local == local);
            let index = index.unwrap_or_else(|| {
                element.children.push(self.element(step, place));
                element.children.len() - 1
            });
            element = &mut element.children[index];
        }
        element
    }

    pub(super) fn extra(&self, heading: &str, (value, place): Placed) -> Attribute {
        Attribute {
            name: Name {
                namespace: COLUMN_NAMESPACE.into(),
                local: heading.into(),
            },
            value,
            place,
        }
    }

    pub(super) fn warn(&mut self, place: PlaceId, message: &str) {
        let cell = self.places.path(place);
        self.notes.push(Diagnostic::warning(
            "workbook",
            format!("{cell}: {message}"),
        ));
    }

    /// Adds what a later row says of an element. Where two rows disagree, the first row counts.
    pub(super) fn merge(&mut self, first: &mut Element, later: Element) {
        let differs = |maker: &mut Maker,
                       (value, place): (&str, PlaceId),
                       (known, known_place): (&str, PlaceId)| {
            if value != known {
                let message = format!(
                    "{} differs from {} in {}, which counts",
                    quoted(value),
                    quoted(known),
                    maker.places.path(known_place)
                );
                maker.warn(place, &message);
            }
        };
        for attribute in later.attributes {
            match first.attributes.iter().find(|known| {
                (&known.name.local, &known.name.namespace)
                    == (&attribute.name.local, &attribute.name.namespace)
            }) {
                Some(known) => differs(
                    self,
                    (&attribute.value, attribute.place),
                    (&known.value, known.place),
                ),
                None => first.attributes.push(attribute),
            }
        }
        for child in later.children {
            // A code list's other children stand before the terms, so that a search for those children stays short.
            match first
                .children
                .first_mut()
                .filter(|known| known.name.local == child.name.local)
            {
                Some(known) => self.merge(known, child),
                None => first.children.insert(0, child),
            }
        }
    }

    /// The rows that have the same id make one element, so an id typed in another letter case splits an element.
    pub(super) fn warn_of_split_ids<'e>(&mut self, elements: impl Iterator<Item = &'e Element>) {
        let mut places = FxHashMap::default();
        for element in elements {
            let id = element.oid().unwrap_or_default().to_uppercase();
            if let Some(earlier) = places.insert(id, element.place) {
                let message = format!(
                    "the id differs from the id in {} only by letter case, and starts a separate definition",
                    self.places.path(earlier)
                );
                self.warn(element.place, &message);
            }
        }
    }

    /// Adds pages such as `3 5-7` or a named destination to a DocumentRef.
    pub(super) fn put_pages(&mut self, reference: &mut Element, pages: &str, place: PlaceId) {
        let is_number =
            |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let pages = Vec::from_iter(pages.split(['-', '–']).map(str::trim)).join("-");
        let (mut numbers, mut names, mut ranges) = (Vec::new(), Vec::new(), Vec::new());
        for word in pages
            .split([' ', ',', ';', '\n'])
            .filter(|word| !word.is_empty())
        {
            match word.split_once('-') {
                Some((first, last)) if is_number(first) && is_number(last) => ranges.push(vec![
                    ("@FirstPage", first.to_owned()),
                    ("@LastPage", last.to_owned()),
                ]),
                _ if is_number(word) => numbers.push(word),
                _ => names.push(word),
            }
        }
        let listed =
            |words: Vec<&str>| (!words.is_empty()).then(|| vec![("@PageRefs", words.join(" "))]);
        let physical = listed(numbers)
            .into_iter()
            .chain(ranges)
            .map(|pages| ("PhysicalRef", pages));
        for (kind, attributes) in
            physical.chain(listed(names).map(|names| ("NamedDestination", names)))
        {
            let mut element = self.with("def:PDFPageRef", "@Type", kind, place);
            attributes
                .iter()
                .for_each(|(path, value)| self.put(&mut element, path, value, place));
            reference.children.push(element);
        }
    }
}
