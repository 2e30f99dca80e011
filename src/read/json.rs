//! JSON, through a pull parser: unlike `serde_json` it tells where each value stands and how a number was written.

use jiter::{Jiter, JiterError, Peek};

use super::document::{Document, Keys, Kind, Member, PlaceId, Places, Step, Value};
use super::limits;
use crate::{Error, Result};

pub(crate) fn parse(text: &str) -> Result<Document> {
    let mut reader = Reader {
        text,
        tokens: Jiter::new(text.as_bytes()),
        keys: Keys::default(),
        places: Places::for_text(text),
        counted: 0,
        line: 1,
    };
    let root = reader.value(PlaceId::default(), Step::Root, 0)?;
    reader.tokens.finish().map_err(|error| malformed(text, &error))?;
    Ok(Document { root, places: reader.places })
}

struct Reader<'a> {
    text: &'a str,
    tokens: Jiter<'a>,
    keys: Keys,
    places: Places,
    /// The offset up to which `line` counts.
    counted: usize,
    line: usize,
}

impl Reader<'_> {
    fn value(&mut self, parent: PlaceId, step: Step, depth: usize) -> Result<Value> {
        let text = self.text;
        let fail = |error| malformed(text, &error);
        let peek = self.tokens.peek().map_err(fail)?;
        let offset = self.tokens.current_index();
        self.line += text.as_bytes()[self.counted..offset].iter().filter(|byte| **byte == b'\n').count();
        self.counted = offset;
        if depth > limits::DEPTH {
            return Err(limits::too_deep(self.line));
        }
        let place = self.places.add(parent, step, self.line);
        let kind = match peek {
            Peek::Null => self.tokens.known_null().map(|()| Kind::Null).map_err(fail)?,
            Peek::True | Peek::False => Kind::Bool(self.tokens.known_bool(peek).map_err(fail)?),
            Peek::String => Kind::Text(self.tokens.known_str().map_err(fail)?.to_owned()),
            Peek::Array => {
                let mut items = Vec::new();
                let mut more = self.tokens.known_array().map_err(fail)?.is_some();
                while more {
                    items.push(self.value(place, Step::Index(items.len()), depth + 1)?);
                    more = self.tokens.array_step().map_err(fail)?.is_some();
                }
                Kind::List(items)
            }
            Peek::Object => {
                let mut members = Vec::new();
                let mut next = self.tokens.known_object().map_err(fail)?.map(|key| self.keys.get(key));
                while let Some(key) = next {
                    let value = self.value(place, Step::Key(key.clone()), depth + 1)?;
                    members.push(Member::new(key, value));
                    next = self.tokens.next_key().map_err(fail)?.map(|key| self.keys.get(key));
                }
                Kind::object(members)
            }
            _ => {
                Kind::Number(String::from_utf8_lossy(self.tokens.known_number_bytes(peek).map_err(fail)?).into_owned())
            }
        };
        Ok(Value { place, kind })
    }
}

fn malformed(text: &str, error: &JiterError) -> Error {
    let (line, column) = super::position(text.as_bytes(), error.index);
    let cause = error.error_type.to_string().replace("EOF", "the file ends");
    let hint = (text.as_bytes().get(error.index) == Some(&b'/')).then(|| "JSON has no comments".to_owned());
    Error::syntax(format!("malformed JSON: {cause}")).at(line, column).with_optional_hint(hint)
}
