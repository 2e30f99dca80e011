//! The tree that every input format becomes, with the place in the source of each value.

use std::sync::Arc;

use compact_str::CompactString;

use super::{PlaceId, Places};

#[derive(Debug)]
pub(crate) struct Document {
    pub(crate) root: Value,
    pub(crate) places: Places,
}

#[derive(Debug, Clone)]
pub(crate) struct Value {
    pub(crate) place: PlaceId,
    pub(crate) kind: Kind,
}

#[derive(Debug, Clone)]
pub(crate) enum Kind {
    Null,
    Bool(bool),
    /// As written, so that `1.50` stays `1.50`.
    Number(CompactString),
    Text(CompactString),
    /// A scalar whose format gives it no type, as in YAML without quotes: its slot decides.
    Untyped(CompactString),
    List(Vec<Value>),
    Object(Vec<Member>),
}

#[derive(Debug, Clone)]
pub(crate) struct Member {
    pub(crate) key: Arc<str>,
    pub(crate) value: Value,
    /// The source gave this key more than once; if the values differ, `value` lists them.
    pub(crate) repeated: bool,
}

impl Member {
    pub(crate) fn new(key: impl Into<Arc<str>>, value: Value) -> Self {
        Self {
            key: key.into(),
            value,
            repeated: false,
        }
    }
}

impl Value {
    /// The member with this key, unless it is absent.
    pub(crate) fn get(&self, key: &str) -> Option<&Value> {
        self.members()
            .iter()
            .find(|member| &*member.key == key && !member.value.is_absent())
            .map(|member| &member.value)
    }

    /// The first scalar under this key.
    pub(crate) fn text(&self, key: &str) -> Option<&str> {
        self.get(key)?.items().first()?.as_text()
    }

    /// The values under this key, whether one or a list.
    pub(crate) fn each(&self, key: &str) -> &[Value] {
        self.get(key).map_or(&[], Value::items)
    }

    pub(crate) fn members(&self) -> &[Member] {
        match &self.kind {
            Kind::Object(members) => members,
            _ => &[],
        }
    }

    /// The members that say something: not `null` and not `[]`.
    pub(crate) fn present(&self) -> impl Iterator<Item = &Member> {
        self.members()
            .iter()
            .filter(|member| !member.value.is_absent())
    }

    /// A list's items, or this value alone.
    pub(crate) fn items(&self) -> &[Value] {
        match &self.kind {
            Kind::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    pub(crate) fn into_items(self) -> Vec<Value> {
        match self.kind {
            Kind::List(items) => items,
            _ => vec![self],
        }
    }

    pub(crate) fn as_text(&self) -> Option<&str> {
        match &self.kind {
            Kind::Text(text) | Kind::Untyped(text) | Kind::Number(text) => Some(text),
            Kind::Bool(value) => Some(if *value { "true" } else { "false" }),
            _ => None,
        }
    }

    pub(crate) fn is_absent(&self) -> bool {
        match &self.kind {
            Kind::Null => true,
            Kind::List(items) => items.iter().all(Value::is_absent),
            _ => false,
        }
    }

    pub(crate) fn is_list(&self) -> bool {
        matches!(self.kind, Kind::List(_))
    }

    pub(crate) fn is_object(&self) -> bool {
        matches!(self.kind, Kind::Object(_))
    }
}
