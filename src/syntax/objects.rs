//! Making an object of members among which a key may be repeated.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kind, Member, Value};
impl Member {
    /// The member with the later values of its key. A value that only repeats an earlier value adds
    /// nothing.
    fn given_again(self, later: Vec<Value>) -> Self {
        if later.is_empty() {
            return self;
        }
        let (place, mut seen) = (self.value.place, FxHashSet::default());
        let mut values: Vec<_> = std::iter::once(self.value).chain(later).collect();
        values.retain(|value| !value.is_absent() && seen.insert(super::fingerprint(value)));
        let value = match <[Value; 1]>::try_from(values) {
            Ok([only]) => only,
            Err(values) => Value {
                place,
                kind: Kind::List(values.into_iter().flat_map(Value::into_items).collect()),
            },
        };
        Self {
            key: self.key,
            value,
            repeated: true,
        }
    }
}

impl Kind {
    /// An object in which the values of a repeated key are gathered, not overwritten.
    pub(crate) fn object(members: Vec<Member>) -> Self {
        let few = members.len() <= 32;
        if few
            && !members
                .iter()
                .enumerate()
                .any(|(i, a)| members[..i].iter().any(|b| a.key == b.key))
        {
            return Self::Object(members);
        }
        let mut index_of_key = FxHashMap::default();
        let mut given: Vec<(Member, Vec<Value>)> = Vec::with_capacity(members.len());
        for member in members {
            let index = *index_of_key
                .entry(member.key.clone())
                .or_insert(given.len());
            match given.get_mut(index) {
                Some((_, later)) => later.push(member.value),
                None => given.push((member, Vec::new())),
            }
        }
        let gathered = given
            .into_iter()
            .map(|(first, later)| first.given_again(later))
            .collect();
        Self::Object(gathered)
    }
}
