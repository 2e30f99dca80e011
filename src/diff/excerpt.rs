//! Two long texts, cut down to where they differ.

use std::ops::Range;

use similar::{Algorithm, capture_diff_slices, group_diff_ops};

/// Texts up to this many bytes are shown whole.
const SHORT: usize = 160;
const WORDS_AROUND: usize = 4;
/// Aligning words takes time with the square of their number, so longer stretches are shown whole.
const MOST_WORDS: usize = 10_000;

/// Every stretch in which the texts differ, with a few words around each stretch. `…` stands for
/// words that both texts have.
pub(crate) fn excerpts(before: &str, after: &str) -> [String; 2] {
    if before.len().max(after.len()) <= SHORT || before == after {
        return [before, after].map(str::to_owned);
    }
    let [old, new] = [before, after].map(|text| {
        text.split_inclusive(char::is_whitespace)
            .collect::<Vec<_>>()
    });
    let same_start = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
    let same_end = old[same_start..]
        .iter()
        .rev()
        .zip(new[same_start..].iter().rev())
        .take_while(|(a, b)| a == b)
        .count();
    let middle = |words: &[&str]| {
        same_start.saturating_sub(WORDS_AROUND)..words.len() - same_end.saturating_sub(WORDS_AROUND)
    };
    let stretches: Vec<[Range<usize>; 2]> = if middle(&old).len() + middle(&new).len() > MOST_WORDS
    {
        vec![[middle(&old), middle(&new)]]
    } else {
        let groups = group_diff_ops(
            capture_diff_slices(Algorithm::Myers, &old, &new),
            WORDS_AROUND,
        );
        let ends = groups
            .iter()
            .filter_map(|group| group.first().zip(group.last()));
        ends.map(|(a, b)| {
            [
                a.old_range().start..b.old_range().end,
                a.new_range().start..b.new_range().end,
            ]
        })
        .collect()
    };
    [(0, old), (1, new)].map(|(side, words)| {
        let (mut shown, mut done) = (String::new(), 0);
        for stretch in stretches.iter().map(|stretch| stretch[side].clone()) {
            shown += if stretch.start > done { "… " } else { "" };
            done = stretch.end;
            shown += &words[stretch].concat();
        }
        shown + if done < words.len() { "…" } else { "" }
    })
}
