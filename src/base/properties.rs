//! What the property tests of our own readers share. They are seeded; `CASES` and `SEED` in the
//! environment give a long run.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

pub(crate) fn config() -> ProptestConfig {
    let setting = |name, usual| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    ProptestConfig {
        cases: setting("CASES", 300),
        rng_seed: RngSeed::Fixed(setting("SEED", 1).into()),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Up to `most` of a syntax's tokens and of other characters, in any order.
pub(crate) fn soup(tokens: &'static [&'static str], most: usize) -> impl Strategy<Value = String> {
    let piece = prop_oneof![12 => select(tokens).prop_map(String::from), 1 => any::<char>().prop_map(String::from)];
    prop::collection::vec(piece, 0..=most).prop_map(|pieces| pieces.concat())
}

/// A valid text in which a few short stretches are replaced by tokens.
pub(crate) fn damaged(
    valid: impl Strategy<Value = String>,
    tokens: &'static [&'static str],
) -> impl Strategy<Value = String> {
    let edits = prop::collection::vec((any::<Index>(), 0..6_usize, soup(tokens, 2)), 1..4);
    (valid, edits).prop_map(|(mut text, edits)| {
        for (place, length, replacement) in edits {
            let start = text.floor_char_boundary(place.index(text.len() + 1));
            text.replace_range(
                start..text.floor_char_boundary(start + length),
                &replacement,
            );
        }
        text
    })
}

/// Well-formed XML content, of elements with these names and attributes around these leaves.
pub(crate) fn xml(
    leaves: &'static [&'static str],
    names: &'static [&'static str],
    attributes: &'static [&'static str],
) -> impl Strategy<Value = String> {
    select(leaves)
        .prop_map(String::from)
        .prop_recursive(5, 40, 5, move |inner| {
            (
                select(names),
                select(attributes),
                prop::collection::vec(inner, 0..5),
            )
                .prop_map(|(name, attributes, parts)| {
                    format!("<{name}{attributes}>{}</{name}>", parts.concat())
                })
        })
}
