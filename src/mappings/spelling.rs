//! What in a term's spelling carries meaning, and what is only another way to write the term.

use crate::rdf::{NCIT, canonical};

/// A text that has one of these signs never means a name without the sign.
const DECISIVE: [&str; 5] = ["+", "-", "<", ">", "="];
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
/// Whole units that CDISC writes otherwise. `C` and `F` alone have many other meanings.
const UNITS_BY_NAME: [(&[&str], &str); 3] = [
    (&["°C", "ºC", "° C", "℃", "degC"], "Degree Celsius"),
    (&["°F", "ºF", "° F", "℉", "degF"], "Degree Fahrenheit"),
    (&["°"], "deg"),
];

/// The words of a text, and the signs that carry meaning. A hyphen inside a word or between spaces
/// only separates words, but `CD4-`, `-1` and `1-5` have a sign.
pub(super) fn tokens(text: &str) -> Vec<&str> {
    let (mut tokens, mut start, mut before) = (Vec::new(), None, ' ');
    for (offset, c) in text.char_indices() {
        if c.is_alphanumeric() {
            start.get_or_insert(offset);
        } else {
            tokens.extend(start.take().map(|start| &text[start..offset]));
            let end = offset + c.len_utf8();
            let after = text[end..].chars().next().unwrap_or(' ');
            let is_in_number = before.is_ascii_digit() && after.is_ascii_digit();
            let is_sign = match c {
                '-' => {
                    is_in_number
                        || !(before.is_alphanumeric() && after.is_alphanumeric()
                            || before == ' ' && after == ' ' && end < text.len())
                }
                '.' | ',' | ':' => is_in_number,
                _ => "+<>=%/^*#°".contains(c),
            };
            if is_sign {
                tokens.push(&text[offset..end]);
            }
        }
        before = c;
    }
    tokens.extend(start.map(|start| &text[start..]));
    tokens
}

/// The signs among some tokens that decide what the text means.
pub(super) fn decisive_signs<'a>(tokens: &[&'a str]) -> Vec<&'a str> {
    tokens
        .iter()
        .copied()
        .filter(|token| DECISIVE.contains(token))
        .collect()
}

/// Whether a name has some signs, in their order.
pub(super) fn has_signs(name: &str, signs: &[&str]) -> bool {
    let mut own = tokens(name).into_iter();
    signs.iter().all(|sign| own.any(|token| token == *sign))
}

/// The text in ASCII's spelling: `µg/m²` as `ug/m2`, and `≥10⁹` as `>=10^9`. An NCIt code loses the
/// namespace that OBO gives it.
pub(super) fn in_ascii(text: &str) -> String {
    let mut text = text.trim();
    if text.contains(':') {
        text = text.trim_start_matches('<').trim_end_matches('>');
    }
    let of_obo = text
        .strip_prefix("obo:")
        .unwrap_or(text)
        .split_once('_')
        .filter(|(prefix, _)| prefix.eq_ignore_ascii_case("ncit"));
    if let Some((_, code)) = of_obo {
        return format!("{NCIT}{code}");
    }
    if text.contains("://") {
        return canonical(&text.replacen("https://purl.", "http://purl.", 1));
    }
    let mut ascii = String::with_capacity(text.len());
    let mut is_raised = false;
    for c in text.chars() {
        if let Some((_, digit)) = SUPERSCRIPTS
            .chars()
            .zip('0'..)
            .find(|(raised, _)| *raised == c)
        {
            if !is_raised && ascii.ends_with(|c: char| c.is_ascii_digit()) {
                ascii.push('^');
            }
            ascii.push(digit);
        } else {
            ascii.push(c);
        }
        is_raised = SUPERSCRIPTS.contains(c);
    }
    let ascii = ascii.replace(['µ', 'μ'], "u").replace(['−', '⁻', '–'], "-");
    ascii
        .replace('⁺', "+")
        .replace('≤', "<=")
        .replace('≥', ">=")
}

/// CDISC's spelling of a unit that is written as a laboratory writes it.
pub(super) fn as_unit(unit: &str) -> String {
    if let Some((_, name)) = UNITS_BY_NAME
        .iter()
        .find(|(spellings, _)| spellings.contains(&unit))
    {
        return (*name).to_owned();
    }
    if let Some(prefix @ ("m" | "u" | "n" | "p" | "f")) = unit.strip_suffix('M') {
        return format!("{prefix}mol/L");
    }
    let unit = if unit.contains("10") {
        unit.trim_start_matches(['x', 'X', '×'])
    } else {
        unit
    };
    unit.replace("10*", "10^")
        .replace("10E", "10^")
        .replace("10e", "10^")
        .replace("[iU]", "IU")
        .replace("_m2}", " m2")
        .replace(['[', ']', '{', '}'], "")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hyphen_is_a_sign_only_at_the_edge_of_a_word_or_in_a_range() {
        assert_eq!(tokens("CD4-"), ["CD4", "-"]);
        assert_eq!(tokens("ADAS-Cog - total"), ["ADAS", "Cog", "total"]);
        assert_eq!(
            tokens("(>=1.5, 2-3)"),
            [">", "=", "1", ".", "5", "2", "-", "3"]
        );
    }

    #[test]
    fn other_spellings_become_cdiscs() {
        assert_eq!(in_ascii("≥10¹²/µm²"), ">=10^12/um2");
        for (written, cdisc) in [
            ("mm[Hg]", "mmHg"),
            ("10*9/L", "10^9/L"),
            ("m[iU]/mL", "mIU/mL"),
            ("{beats}/min", "beats/min"),
            ("nM", "nmol/L"),
        ] {
            assert_eq!(as_unit(written), cdisc);
        }
    }
}
