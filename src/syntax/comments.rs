//! Blanks the comments of an XML or YAML text, and XML's processing instructions. Everything else
//! keeps its line and its byte offset.

use std::ops::Range;

use saphyr_parser::{Event, Parser, ScalarStyle, Span};

use super::Syntax;

pub(crate) fn blanked(text: &str) -> String {
    let comments = match Syntax::of(text) {
        Syntax::Xml => in_xml(text),
        Syntax::Yaml => in_yaml(text),
        Syntax::Json | Syntax::Triples => Vec::new(),
    };
    let mut bytes = text.as_bytes().to_vec();
    for comment in comments {
        for byte in bytes.get_mut(comment).unwrap_or_default() {
            if !b"\r\n".contains(byte) {
                *byte = b' ';
            }
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// What stands between each `<!--` and its `-->`, and what follows the target of each processing
/// instruction. The instruction that names a stylesheet is part of a Define-XML, and stays.
fn in_xml(text: &str) -> Vec<Range<usize>> {
    use quick_xml::events::Event;
    let (mut reader, mut comments) = (quick_xml::Reader::from_str(text), Vec::new());
    loop {
        match reader.read_event() {
            Ok(Event::Comment(comment)) => {
                let end = reader.buffer_position() as usize - "-->".len();
                comments.push(end - comment.len()..end);
            }
            Ok(Event::PI(instruction)) if instruction.target() != "xml-stylesheet" => {
                let end = reader.buffer_position() as usize - "?>".len();
                comments.push(end - instruction.content().len()..end);
            }
            Ok(Event::Eof) | Err(_) => return comments,
            Ok(_) => {}
        }
    }
}

/// What follows each `#` that comes after white space and is not part of a scalar.
fn in_yaml(text: &str) -> Vec<Range<usize>> {
    let characters: Vec<char> = text.chars().collect();
    let events = Parser::new_from_str(text).map_while(Result::ok);
    let mut scalars = events
        .filter_map(|(event, span)| with_hashes(&event, span, &characters))
        .peekable();
    let mut comments: Vec<Range<usize>> = Vec::new();
    for (index, (offset, character)) in text.char_indices().enumerate() {
        while scalars.next_if(|scalar| scalar.end <= index).is_some() {}
        let starts_comment = character == '#'
            && text[..offset]
                .chars()
                .next_back()
                .is_none_or(char::is_whitespace)
            && scalars.peek().is_none_or(|scalar| !scalar.contains(&index))
            && comments.last().is_none_or(|last| last.end <= offset);
        if starts_comment {
            let length = text[offset..]
                .find(['\r', '\n'])
                .unwrap_or(text.len() - offset);
            comments.push(offset + 1..offset + length);
        }
    }
    comments
}

/// The characters of a scalar that has a `#`, at least up to the last `#`.
fn with_hashes(event: &Event<'_>, span: Span, characters: &[char]) -> Option<Range<usize>> {
    let Event::Scalar(value, style, ..) = event else {
        return None;
    };
    let last_hash = value.matches('#').count().checked_sub(1)?;
    let (start, end) = (span.start.index(), span.end.index());
    // The parser's span for a quoted scalar takes in a comment that follows it.
    let is_quoted = matches!(style, ScalarStyle::SingleQuoted | ScalarStyle::DoubleQuoted);
    let mut hashes = (start..end).filter(|index| is_quoted && characters.get(*index) == Some(&'#'));
    Some(start..hashes.nth(last_hash).map_or(end, |index| index + 1))
}

#[cfg(test)]
mod tests {
    use super::blanked;

    #[test]
    fn only_comments_are_blanked() {
        let yaml = "#é\na: 'x #1' #b\n'k #2': |\n  #3\n  y\nc: d#4 #e #f\n";
        assert_eq!(
            blanked(yaml),
            "#  \na: 'x #1' # \n'k #2': |\n  #3\n  y\nc: d#4 #    \n"
        );
        let xml = "<!--a\nb--><r x='1'><![CDATA[<!--c-->]]><!--d--><?e f?></r>";
        assert_eq!(
            blanked(xml),
            "<!-- \n --><r x='1'><![CDATA[<!--c-->]]><!-- --><?e  ?></r>"
        );
    }
}
