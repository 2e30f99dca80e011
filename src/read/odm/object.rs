//! An ODM2 object under construction, with methods that move values into it from an XML element.

use super::attributes::{SlotAttribute, ValueKind};
use crate::syntax::{Attribute, Element, Kind, Member, PlaceId, Value, reserved};

#[derive(Clone)]
pub(super) struct Object {
    pub(super) place: PlaceId,
    pub(super) members: Vec<Member>,
}

pub(super) fn text(value: impl AsRef<str>, place: PlaceId) -> Value {
    Value {
        place,
        kind: Kind::Text(value.as_ref().into()),
    }
}

/// A number, boolean or date, which the slot will type.
pub(super) fn untyped(value: &str, place: PlaceId) -> Value {
    Value {
        place,
        kind: Kind::Untyped(value.trim().into()),
    }
}

/// A link to the object with this id, where the model would have the object itself.
pub(super) fn link(oid: &str, place: PlaceId) -> Object {
    Object::new(place).with_text(reserved::REFERENCE, oid)
}

/// An attribute's value as it is written.
impl From<Attribute> for Value {
    fn from(attribute: Attribute) -> Self {
        Self {
            place: attribute.place,
            kind: Kind::Text(attribute.value),
        }
    }
}

impl From<Object> for Value {
    fn from(object: Object) -> Self {
        Self {
            place: object.place,
            kind: Kind::Object(object.members),
        }
    }
}

impl Object {
    pub(super) fn new(place: PlaceId) -> Self {
        Self {
            place,
            members: Vec::new(),
        }
    }

    /// An object with an id that the reader made up.
    pub(super) fn with_oid(oid: &str, place: PlaceId) -> Self {
        Self::new(place).with_text("OID", oid)
    }

    /// With a text that has the object's own place.
    pub(super) fn with_text<'a>(self, key: &str, value: impl Into<Option<&'a str>>) -> Self {
        let value = value.into().map(|value| text(value, self.place));
        self.with(key, value)
    }

    pub(super) fn with(mut self, key: &str, value: impl Into<Option<Value>>) -> Self {
        self.set(key, value);
        self
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.members.iter().any(|member| &*member.key == key)
    }

    pub(super) fn set(&mut self, key: &str, value: impl Into<Option<Value>>) {
        self.members
            .extend(value.into().map(|value| Member::new(key, value)));
    }

    /// Adds to the list under `key`.
    pub(super) fn extend(&mut self, key: &str, values: impl IntoIterator<Item = impl Into<Value>>) {
        let mut values = values.into_iter().map(Into::into).peekable();
        let Some(place) = values.peek().map(|first| first.place) else {
            return;
        };
        match self
            .members
            .iter_mut()
            .find(|member| &*member.key == key)
            .map(|member| &mut member.value.kind)
        {
            Some(Kind::List(items)) => items.extend(values),
            _ => self.set(
                key,
                Value {
                    place,
                    kind: Kind::List(values.collect()),
                },
            ),
        }
    }

    /// Moves attributes to text slots. Each pair is the slot, then the attribute.
    pub(super) fn texts(&mut self, element: &mut Element, pairs: &[(&str, &str)]) {
        for (slot, name) in pairs {
            if !self.has(slot) {
                let stated = element.take(name).map(Value::from);
                let of_child =
                    |child: &mut Element| child.children.is_empty().then(|| own_text(child));
                self.set(slot, stated.or_else(|| element.drain_first(name, of_child)));
            }
        }
    }

    /// Moves the element's own text to a slot that has no value yet, unless the text is blank.
    pub(super) fn content(&mut self, slot: &str, element: &mut Element) {
        if !self.has(slot) && !element.text().trim().is_empty() {
            self.set(slot, own_text(element));
        }
    }

    /// Moves the attributes of a table to their slots.
    pub(super) fn attributes(&mut self, element: &mut Element, table: &[SlotAttribute]) {
        for (slot, name, kind) in table {
            let name = name.strip_prefix("def:").unwrap_or(name);
            match kind {
                ValueKind::Text => self.texts(element, &[(slot, name)]),
                ValueKind::Reference => self.set(slot, reference(element, name)),
                ValueKind::Typed => {
                    let attribute = take_filled(element, name);
                    self.set(
                        slot,
                        attribute.map(|attribute| untyped(&attribute.value, attribute.place)),
                    );
                }
            }
        }
    }

    /// Puts an attribute in an enumeration's terms. `translate` gives the term for a value that the
    /// XML standards have and ODM2 lacks, or nothing if no term is near. Such a value also stays on
    /// the element.
    pub(super) fn term(
        &mut self,
        slot: &str,
        element: &mut Element,
        name: &str,
        translate: fn(&str) -> Option<&str>,
    ) {
        let Some(Attribute { value, place, .. }) = element.filled(name) else {
            return;
        };
        let (written, place) = (value.trim(), *place);
        let term = translate(written);
        self.set(slot, term.map(|term| text(term, place)));
        if term == Some(written) {
            element.take(name);
        }
    }

    /// Moves the translations in a child such as `Description`.
    pub(super) fn translated(&mut self, slot: &str, element: &mut Element, name: &str) {
        if !self.has(slot) {
            self.set(slot, element.drain_first(name, translations));
        }
    }
}

pub(super) fn take_filled(element: &mut Element, name: &str) -> Option<Attribute> {
    element.filled(name)?;
    element.take(name)
}

/// Takes an attribute that holds an OID.
pub(super) fn reference(element: &mut Element, name: &str) -> Option<Value> {
    take_filled(element, name).map(|attribute| text(attribute.value.trim(), attribute.place))
}

fn own_text(element: &mut Element) -> Value {
    text(element.take_text().trim(), element.place)
}

/// Takes one text for each language. Further texts, such as the same text in XHTML, stay on the
/// element.
fn translations(parent: &mut Element) -> Option<Value> {
    let mut languages = Vec::new();
    let mut found = parent.drain("TranslatedText", |element| {
        let language = element.get("lang").map(str::to_owned);
        let key = language.as_deref().unwrap_or("und").to_ascii_lowercase();
        (!languages.contains(&key)).then(|| {
            languages.push(key);
            element.take("lang");
            (language, own_text(element))
        })
    });
    if let [(None, _)] = found[..] {
        return found.pop().map(|(_, value)| value);
    }
    let mut object = Object::new(found.first()?.1.place);
    for (language, value) in found {
        let translation =
            Object::new(value.place).with_text("language", language.as_deref().unwrap_or("und"));
        object.extend("translations", [translation.with("value", value)]);
    }
    Some(object.into())
}

/// Sorts by `OrderNumber`, if every element has that attribute. Otherwise the order in the file
/// stands.
pub(super) fn in_order(elements: &mut [Element]) {
    let number = |element: &Element| element.get("OrderNumber")?.parse::<i64>().ok();
    if elements.iter().all(|element| number(element).is_some()) {
        elements.sort_by_cached_key(number);
    }
}
