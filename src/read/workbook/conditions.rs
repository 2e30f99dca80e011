//! A condition in one cell: `PARAMCD EQ ACTOT and AVISIT IN (Week 8, "Week 16")`. `or` joins several where
//! clauses, and binds less tightly than `and`.

use std::sync::LazyLock;

use regex::Regex;

use crate::base::joined;

/// A variable and a comparator.
const TEST: &str = r"([A-Za-z_][A-Za-z0-9_.]*)(?:\s+((?i:NOT\s?IN|IN|EQ|NE|LT|LE|GT|GE))\b|\s*(<=|>=|!=|\^=|<>|=|<|>))";

#[derive(Debug, PartialEq)]
pub(crate) struct Check {
    /// A name, or a dataset and a name with a dot between.
    pub(crate) variable: String,
    pub(crate) comparator: String,
    pub(crate) values: Vec<String>,
}

/// Each where clause as its checks, unless the text is no condition.
pub(crate) fn parse(text: &str) -> Option<Vec<Vec<Check>>> {
    static START: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(&format!(r"^\s*{TEST}")).ok());
    static JOINT: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(&format!(r"\s((?i:and|or))\s+\(*\s*{TEST}")).ok());
    let (mut clauses, mut rest) = (vec![Vec::new()], text);
    loop {
        let start = START.as_ref()?.captures(rest)?;
        let written = start.get(2).or(start.get(3))?.as_str().to_uppercase();
        let comparator = match written.as_str() {
            "=" => "EQ",
            "!=" | "^=" | "<>" => "NE",
            "<" => "LT",
            "<=" => "LE",
            ">" => "GT",
            ">=" => "GE",
            "NOT IN" => "NOTIN",
            word if word.contains(char::is_whitespace) => return None,
            word => word,
        };
        rest = &rest[start.get(0)?.end()..];
        let quoted = quoted_stretches(rest, comparator.ends_with("IN"));
        let mut joints = JOINT
            .as_ref()?
            .captures_iter(rest)
            .filter_map(|joint| joint.get(1));
        let joint = joints.find(|word| {
            quoted
                .iter()
                .all(|stretch| !stretch.contains(&word.start()))
        });
        let values = values(
            &rest[..joint.map_or(rest.len(), |word| word.start())],
            comparator,
        )?;
        clauses.last_mut()?.push(Check {
            variable: start[1].to_owned(),
            comparator: comparator.to_owned(),
            values,
        });
        let Some(word) = joint else {
            return Some(clauses);
        };
        if word.as_str().eq_ignore_ascii_case("or") {
            clauses.push(Vec::new());
        }
        rest = &rest[word.end()..];
    }
}

/// Where the values in quotes are, at the start of a text: one value, or those of a list.
fn quoted_stretches(text: &str, is_list: bool) -> Vec<std::ops::Range<usize>> {
    let (mut stretches, mut start) = (Vec::new(), 0);
    loop {
        let rest =
            text[start..].trim_start_matches(|c: char| c.is_whitespace() || c == '(' && start == 0);
        start = text.len() - rest.len();
        if let Some((_, after)) = unquoted(rest) {
            stretches.push(start..text.len() - after.len());
            start = text.len() - after.len();
        }
        match text[start..].find(',') {
            Some(comma) if is_list => start += comma + 1,
            _ => return stretches,
        }
    }
}

/// The value in quotes that a text starts with, and the rest of the text. A quote in the value is doubled.
fn unquoted(text: &str) -> Option<(String, &str)> {
    let closing = match text.chars().next()? {
        quote @ ('"' | '\'') => quote,
        '“' => '”',
        '‘' => '’',
        _ => return None,
    };
    let (mut value, mut rest) = (String::new(), &text[closing.len_utf8()..]);
    loop {
        let (part, after) = rest.split_once(closing)?;
        value += part;
        let Some(more) = after.strip_prefix(closing) else {
            return Some((value, after));
        };
        value.push(closing);
        rest = more;
    }
}

/// The values that a check compares with, unless a quote does not close or more follows a closing quote.
pub(crate) fn values(text: &str, comparator: &str) -> Option<Vec<String>> {
    let (is_list, mut rest, mut values) = (comparator.ends_with("IN"), text.trim(), Vec::new());
    if is_list && let Some(inner) = rest.strip_prefix('(') {
        rest = inner.strip_suffix(')')?;
    }
    loop {
        rest = rest.trim_start();
        let (value, after) = match unquoted(rest) {
            Some(found) => found,
            None if rest.starts_with('"') => return None,
            None if is_list && let Some(comma) = rest.find(',') => {
                (rest[..comma].trim_end().to_owned(), &rest[comma..])
            }
            None => (rest.trim_end().to_owned(), ""),
        };
        values.push(value);
        match after.trim_start() {
            "" => return Some(values),
            after if is_list => rest = after.strip_prefix(',')?,
            _ => return None,
        }
    }
}

pub(crate) fn written(clauses: &[Vec<Check>]) -> String {
    let value = |value: &String| {
        let is_joint = |word: &str| {
            ["and", "or"]
                .iter()
                .any(|joint| joint.eq_ignore_ascii_case(word))
        };
        let is_plain = value.starts_with(|c: char| c.is_alphanumeric() || c == '_')
            && value.trim() == value
            && value
                .chars()
                .all(|c| c.is_alphanumeric() || " _-./%".contains(c))
            && !value.split(' ').any(is_joint);
        if is_plain {
            value.clone()
        } else {
            format!("\"{}\"", value.replace('"', "\"\""))
        }
    };
    let check = |Check {
                     variable,
                     comparator,
                     values,
                 }: &Check| {
        let values = joined(values.iter().map(value), ", ");
        if comparator.ends_with("IN") {
            return format!("{variable} {comparator} ({values})");
        }
        format!("{variable} {comparator} {values}")
    };
    let clause = |checks: &Vec<Check>| joined(checks.iter().map(check), " and ");
    joined(clauses.iter().map(clause), " or ")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::properties::config;

    #[test]
    fn conditions_are_read_as_people_type_them() {
        for (typed, plain) in [
            (
                "PARAM eq Nausea and vomiting AND AVISITN>=8",
                r#"PARAM EQ "Nausea and vomiting" and AVISITN GE 8"#,
            ),
            (
                "DM.COUNTRY not in ('USA', “CAN”) or SEX = F",
                "DM.COUNTRY NOTIN (USA, CAN) or SEX EQ F",
            ),
            (
                "PARAM EQ Albumin (g/L), serum",
                r#"PARAM EQ "Albumin (g/L), serum""#,
            ),
            (r#"A EQ "x and B EQ y""#, r#"A EQ "x and B EQ y""#),
        ] {
            assert_eq!(written(&parse(typed).unwrap()), plain);
        }
        for wrong in [
            "all records",
            r#"A EQ "x"#,
            "A IN (x, y",
            "A EQ 1 and (B EQ 2 or C EQ 3)",
        ] {
            assert_eq!(parse(wrong), None, "{wrong}");
        }
    }

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn property_a_written_condition_reads_back(
            values in prop::collection::vec(r#"([a1 ,"'()“é]| and | or B EQ ){0,6}"#, 3),
        ) {
            let check = |comparator: &str, values: &[String]| Check { variable: "A".into(), comparator: comparator.into(), values: values.into() };
            let clauses = [vec![check("IN", &values), check("NE", &values[..1])], vec![check("NOTIN", &values[1..])]];
            prop_assert_eq!(parse(&written(&clauses)), Some(clauses.into()));
            parse(&format!("A IN {}", values.concat()));
        }
    }
}
