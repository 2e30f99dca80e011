//! Finds subject records that no parser shows: in a comment, a processing instruction, a CDATA
//! section or a string.
//!
//! This search knows no document's structure, and reads the whole text that would be stored. So a
//! record is found whichever construct holds the record. Naming an element, as prose and XPath do,
//! is not a record.

use std::sync::LazyLock;

use regex::Regex;

use super::{Role, is_flag, role};

/// How many times a text may have been escaped: XML in a JSON string in an XML attribute is two.
const ESCAPE_LEVELS: usize = 4;
/// How many bytes on each side of a name decide whether the name is part of a record.
const CONTEXT: usize = 400;

/// The line of the first subject record in a text.
pub(crate) fn first_record(text: &str) -> Option<usize> {
    let mut text = text.to_owned();
    for _ in 0..ESCAPE_LEVELS {
        match unescaped(&text) {
            Some(plainer) => text = plainer,
            None => break,
        }
    }
    text.make_ascii_lowercase();
    let first_with = |ending| {
        memchr::memmem::find_iter(text.as_bytes(), ending).find(|at| is_in_record(&text, *at))
    };
    let first = ["data", "key"].into_iter().filter_map(first_with).min()?;
    Some(crate::syntax::position(text.as_bytes(), first).0)
}

fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '-')
}

/// Whether the `data` or `key` at this offset belongs to a name that starts or ends a record.
fn is_in_record(text: &str, at: usize) -> bool {
    let from = text.floor_char_boundary(at.saturating_sub(CONTEXT));
    // `data` is a common word, and this test spares nearly every occurrence the slower tests below.
    let stem = text[from..at].trim_end_matches(['_', '-']);
    let stems = [
        "clinical",
        "subject",
        "event",
        "form",
        "group",
        "item",
        "reference",
    ];
    if !stems.iter().any(|known| stem.ends_with(known)) {
        return false;
    }
    let to = text.floor_char_boundary(at + CONTEXT);
    let before = text[from..at].trim_end_matches(is_name_character);
    let after = text[at..to].trim_start_matches(is_name_character);
    let Some(role) = role(&text[from + before.len()..to - after.len()]) else {
        return false;
    };
    let forms = match role {
        Role::Data | Role::ReferenceData => &DATA_FORMS,
        Role::SubjectKey => &KEY_FORMS,
        Role::Association | Role::Query => return false,
    };
    forms.iter().any(|form| form.fits(before, after))
}

/// What stands before and after a name in one syntax.
struct Form {
    before: Regex,
    /// A group in this pattern captures a subject's key.
    after: Regex,
}

impl Form {
    fn all(patterns: &[(&str, &str)]) -> Vec<Self> {
        let form = |(before, after): &(&str, &str)| {
            Some(Self {
                before: Regex::new(&format!("(?:{before})$")).ok()?,
                after: Regex::new(&format!("^(?:{after})")).ok()?,
            })
        };
        patterns.iter().filter_map(form).collect()
    }

    fn fits(&self, before: &str, after: &str) -> bool {
        let says_something = |key: regex::Match<'_>| {
            let key = key.as_str().trim();
            !is_flag(key) && !["", "null", "~"].contains(&key)
        };
        self.before.is_match(before)
            && self
                .after
                .captures(after)
                .is_some_and(|found| found.iter().skip(1).flatten().all(says_something))
    }
}

const START_TAG: &str = r"<([a-z0-9_.-]+:)?";
const END_TAG: &str = r"</([a-z0-9_.-]+:)?";
/// The namespace or prefix of an RDF term.
const NAMESPACE: &str = r"[:#/]";

static DATA_FORMS: LazyLock<Vec<Form>> = LazyLock::new(|| {
    Form::all(&[
        (
            START_TAG,
            r#"[ \t\r\n]+[a-z0-9_.:-]+[ \t\r\n]*=[ \t\r\n]*["']"#,
        ),
        (END_TAG, r"[ \t\r\n]*>"),
        // JSON, and YAML in its flow style.
        (
            "",
            r#"["']?[ \t\r\n]*:[ \t\r\n]*[\[{][ \t\r\n\[{#]*["'a-z]"#,
        ),
        // YAML's block style, whose lines may be commented out.
        (
            "",
            r#"["']?:[ \t]*[\r\n][ \t\r\n#]*(?:-[ \t\r\n#]+)?["']?[a-z0-9_:-]+["']?:[ \t\r\n]"#,
        ),
        (NAMESPACE, r">?[ \t\r\n]+\["),
        (
            r"([ \t\r\n]a|[:#]type>?)[ \t\r\n]+[^ \t\r\n]*[:#/]",
            r">?[ \t\r\n]*[;.,\]]",
        ),
    ])
});

static KEY_FORMS: LazyLock<Vec<Form>> = LazyLock::new(|| {
    Form::all(&[
        (START_TAG, r"(?:[ \t\r\n][^<>]*)?>([^<]*)</"),
        // An attribute. In XPath an `@` stands before the name.
        (
            r"<[^<>]*[ \t\r\n]([a-z0-9_.-]+:)?",
            r#"[ \t\r\n]*=[ \t\r\n]*["']([^"']*)"#,
        ),
        ("", r#"["']?[ \t\r\n]*:[ \t\r\n]*["']([^"']*)"#),
        // A value without quotes is one word. Several words explain the name.
        (
            "",
            r#"["']?[ \t]*:[ \t]+([^ \t\r\n"',}\]<]+)[ \t]*(?:[\r\n"',}\]<#]|-->|\?>|$)"#,
        ),
        // A few words that end in a number, such as `Site A 17`, are a key all the same.
        (
            "",
            r#"["']?[ \t]*:([ \t]+[^ \t\r\n]+){1,3}[0-9][ \t]*(?:[\r\n"',}\]<#]|-->|\?>|$)"#,
        ),
        ("", r#"["'][ \t\r\n]*:[ \t\r\n]*-?[0-9]"#),
        (
            NAMESPACE,
            r#">?[ \t\r\n]+(?:"([^"]*)|[0-9]+[ \t\r\n]*[;.,\]])"#,
        ),
    ])
});

/// The text with one level of XML's and JSON's escapes undone, or `None` if the text has no escape.
/// An escaped line feed becomes a carriage return, so that every line keeps its number.
fn unescaped(text: &str) -> Option<String> {
    let (mut plainer, mut done) = (String::new(), 0);
    for at in memchr::memchr2_iter(b'&', b'\\', text.as_bytes()) {
        if at >= done
            && let Some((character, length)) = escape(&text[at..])
        {
            plainer.push_str(&text[done..at]);
            plainer.push(if character == '\n' { '\r' } else { character });
            done = at + length;
        }
    }
    (done > 0).then(|| plainer + &text[done..])
}

/// The character that an escape at the start of a text stands for, and the escape's length.
fn escape(text: &str) -> Option<(char, usize)> {
    let by_number = |digits: &str| char::from_u32(u32::from_str_radix(digits, 16).ok()?);
    match text.as_bytes() {
        [b'\\', b'u', ..] => Some((by_number(text.get(2..6)?)?, 6)),
        [b'\\', b'x', ..] => Some((by_number(text.get(2..4)?)?, 4)),
        [b'\\', b'n' | b'r', ..] => Some(('\n', 2)),
        [b'\\', b't', ..] => Some(('\t', 2)),
        [b'\\', mark @ (b'\\' | b'"' | b'\'' | b'/'), ..] => Some((char::from(*mark), 2)),
        [b'\\', ..] => None,
        _ => {
            let end = text.bytes().take(12).position(|byte| byte == b';')?;
            Some((
                quick_xml::escape::unescape(&text[..=end])
                    .ok()?
                    .chars()
                    .next()?,
                end + 1,
            ))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::first_record;

    #[test]
    fn a_record_is_found_in_each_syntax() {
        for record in [
            "<odm:ItemData Value='1'/>",
            "<ItemDataString>1</ItemDataString>",
            "&amp;lt;SubjectData\tSubjectKey=&quot;1",
            "<SubjectKey>001</SubjectKey>",
            "<?note subject_key='001'?>",
            r#"{\"itemData\": [{\"value\": 1}]}"#,
            r#"{"subjectKey":17}"#,
            r#"{"\u0053ubjectKey": "a b"}"#,
            "# ClinicalData:\n#   - studyOID: S",
            "<!-- subjectKey: 001 -->",
            "[] odm:ItemData [ odm:Value 1 ] .",
            "<a> a <http://www.cdisc.org/ns/odm/v1.3#SubjectData> ;",
            "<a> <urn:x:SubjectKey> \"001\" .",
        ] {
            assert_eq!(
                first_record(&format!("a\\nb\n{record}")),
                Some(2),
                "{record}"
            );
        }
    }

    #[test]
    fn a_mention_is_not_a_record() {
        for mention in [
            "Each <SubjectData> element has a SubjectKey.",
            "/ODM/ClinicalData/SubjectData[@SubjectKey='1']/odm:ItemData[@ItemOID='AGE']/@Value",
            "SubjectKey: the number that the site gives",
            "FormData:\n  the answers on one form",
            r#"{"clinicalData": null, "itemData": [], "subjectKey": true, "referenceData": "No"}"#,
            "<ItemDef v:SubjectKey='Yes' IsReferenceData='No' ItemDataType='text'/>",
            "if (a < 3 && SubjectKey == '1')",
        ] {
            assert_eq!(first_record(mention), None, "{mention}");
        }
    }
}
