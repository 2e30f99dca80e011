//! Whether two values say the same.

use sha2::{Digest, Sha256};

use super::{Kind, Value};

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
