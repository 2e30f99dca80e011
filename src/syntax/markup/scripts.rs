//! Superscripts and subscripts as plain text, so that `10<sup>9</sup>` never reads as 109.

const LEVEL: &str = "0123456789+-−–=()";
const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁼⁽⁾";
const LOWERED: &str = "₀₁₂₃₄₅₆₇₈₉₊₋₋₋₌₍₎";

fn shifted(text: &str, alphabet: &str) -> Option<String> {
    text.chars()
        .map(|c| {
            alphabet
                .chars()
                .nth(LEVEL.chars().position(|level| level == c)?)
        })
        .collect()
}

/// `⁹` where Unicode has the characters, else `^(0.5)`. Marks such as `®`, and the `st` of `1st`,
/// stay as they are.
pub(super) fn superscript(text: &str, follows_digit: bool) -> String {
    let is_mark = text
        .chars()
        .all(|c| "®™©℠*†‡§°′″".contains(c) || RAISED.contains(c));
    if is_mark || follows_digit && ["st", "nd", "rd", "th"].contains(&text) {
        return text.to_owned();
    }
    shifted(text, RAISED).unwrap_or_else(|| format!("^({text})"))
}

/// A subscript such as `₂`, where Unicode has the characters. Other subscripts stay on the line, as
/// in `Cmax`, unless they would join a number.
pub(super) fn subscript(text: &str, follows_digit: bool) -> String {
    shifted(text, LOWERED).unwrap_or_else(|| {
        if follows_digit {
            format!("_({text})")
        } else {
            text.to_owned()
        }
    })
}
