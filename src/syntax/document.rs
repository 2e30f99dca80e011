//! The tree that every input format becomes, with the place in the source of each value.

use std::sync::Arc;

use compact_str::CompactString;
use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use sha2::{Digest, Sha256};

use super::{PlaceId, Places};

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
    pub(crate) fn get(&self, key: &str) -> Option<&Self> {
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
    pub(crate) fn each(&self, key: &str) -> &[Self] {
        self.get(key).map_or(&[], Self::items)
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
    pub(crate) fn items(&self) -> &[Self] {
        match &self.kind {
            Kind::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// A list's items, or the values of an object's members.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Self> {
        let items = if self.is_list() { self.items() } else { &[] };
        items
            .iter()
            .chain(self.members().iter().map(|member| &member.value))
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
            Kind::List(items) => items.iter().all(Self::is_absent),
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

/// The member with all the values of its key. A value that only repeats an earlier value adds nothing.
fn gathered(key: Arc<str>, mut values: Vec<Value>) -> Member {
    let (place, repeated, mut seen) = (values[0].place, values.len() > 1, FxHashSet::default());
    if repeated {
        values.retain(|value| !value.is_absent() && seen.insert(fingerprint(value)));
    }
    let value = match <[Value; 1]>::try_from(values) {
        Ok([only]) => only,
        Err(values) => Value {
            place,
            kind: Kind::List(values.iter().flat_map(Value::items).cloned().collect()),
        },
    };
    Member {
        key,
        value,
        repeated,
    }
}

impl Kind {
    /// An object in which the values of a repeated key are gathered, not overwritten.
    pub(crate) fn object(members: Vec<Member>) -> Self {
        let is_repeat = |(index, member): (usize, &Member)| {
            members[..index]
                .iter()
                .any(|earlier| earlier.key == member.key)
        };
        if members.len() <= 32 && !members.iter().enumerate().any(is_repeat) {
            return Self::Object(members);
        }
        let mut given = IndexMap::<_, Vec<_>>::new();
        for member in members {
            given.entry(member.key).or_default().push(member.value);
        }
        Self::Object(
            given
                .into_iter()
                .map(|(key, values)| gathered(key, values))
                .collect(),
        )
    }
}

pub(crate) type Fingerprint = [u8; 32];

/// Equal for values that differ only in key order, `null` and `[]`.
pub(crate) fn fingerprint(value: &Value) -> Fingerprint {
    let mut hasher = Sha256::new();
    feed(&mut hasher, value);
    hasher.finalize().into()
}

fn feed(hasher: &mut Sha256, value: &Value) {
    let mut part = |tag: u8, text: &str| {
        hasher.update([tag]);
        hasher.update(text.len().to_le_bytes());
        hasher.update(text);
    };
    match &value.kind {
        Kind::Null => part(b'0', ""),
        Kind::Text(text) | Kind::Untyped(text) => part(b'"', text),
        Kind::Bool(_) | Kind::Number(_) => part(b'1', value.as_text().unwrap_or_default()),
        Kind::List(items) => {
            part(b'[', "");
            items.iter().for_each(|item| feed(hasher, item));
            hasher.update(b"]");
        }
        Kind::Object(_) => {
            part(b'{', "");
            let mut members: Vec<_> = value.present().collect();
            members.sort_unstable_by_key(|member| &member.key);
            for member in members {
                hasher.update(member.key.len().to_le_bytes());
                hasher.update(&*member.key);
                feed(hasher, &member.value);
            }
            hasher.update(usize::MAX.to_le_bytes());
        }
    }
}
