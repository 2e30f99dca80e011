//! JSON, through a pull parser: unlike `serde_json` it tells where each value stands and how a
//! number was written.

use jiter::{Jiter, JiterError, Peek};

use super::places::Step;
use super::{Document, Kind, Member, PlaceId, Places, Value};
use crate::base::{Error, Result, limits};

pub(crate) fn parse(text: &str, places: Places) -> Result<Document> {
    let mut reader = Reader {
        text,
        tokens: Jiter::new(text.as_bytes()),
        places,
        members: Vec::new(),
        newlines: memchr::memchr_iter(b'\n', text.as_bytes()).peekable(),
        line: 1,
    };
    let root = reader.value(PlaceId::default(), Step::Root, 0)?;
    reader
        .tokens
        .finish()
        .map_err(|error| malformed(text, &error))?;
    Ok(Document {
        root,
        places: reader.places,
    })
}

struct Reader<'a> {
    text: &'a str,
    tokens: Jiter<'a>,

    places: Places,
    /// Those of the objects that are open. Each object then gets a list of just its size.
    members: Vec<Member>,
    /// The line breaks that `line` does not count yet.
    newlines: std::iter::Peekable<memchr::Memchr<'a>>,
    line: usize,
}

impl Reader<'_> {
    fn value(&mut self, parent: PlaceId, step: Step, depth: usize) -> Result<Value> {
        let text = self.text;
        let fail = |error| malformed(text, &error);
        let peek = self.tokens.peek().map_err(fail)?;
        let offset = self.tokens.current_index();
        while self.newlines.next_if(|newline| *newline < offset).is_some() {
            self.line += 1;
        }
        if depth > limits::DEPTH {
            return Err(limits::too_deep(self.line));
        }
        let place = self.places.add(parent, step, self.line);
        let kind = match peek {
            Peek::Null => self
                .tokens
                .known_null()
                .map(|()| Kind::Null)
                .map_err(fail)?,
            Peek::True | Peek::False => Kind::Bool(self.tokens.known_bool(peek).map_err(fail)?),
            Peek::String => Kind::Text(self.tokens.known_str().map_err(fail)?.into()),
            Peek::Array => {
                let mut items = Vec::new();
                let mut more = self.tokens.known_array().map_err(fail)?.is_some();
                while more {
                    items.push(self.value(place, Step::Index(items.len() as u32), depth + 1)?);
                    more = self.tokens.array_step().map_err(fail)?.is_some();
                }
                Kind::List(items)
            }
            Peek::Object => {
                let first = self.members.len();
                let mut next = self
                    .tokens
                    .known_object()
                    .map_err(fail)?
                    .map(|key| self.places.key(key));
                while let Some(key) = next {
                    let value = self.value(place, Step::Key(key), depth + 1)?;
                    self.members
                        .push(Member::new(self.places.keys[key as usize].clone(), value));
                    next = self
                        .tokens
                        .next_key()
                        .map_err(fail)?
                        .map(|key| self.places.key(key));
                }
                Kind::object(self.members.drain(first..).collect())
            }
            _ => Kind::Number(
                String::from_utf8_lossy(self.tokens.known_number_bytes(peek).map_err(fail)?).into(),
            ),
        };
        self.places
            .set_extent(place, offset..self.tokens.current_index());
        Ok(Value { place, kind })
    }
}

fn malformed(text: &str, error: &JiterError) -> Error {
    let (line, column) = super::position(text.as_bytes(), error.index);
    let cause = error.error_type.to_string().replace("EOF", "the file ends");
    let hint = (text.as_bytes().get(error.index) == Some(&b'/'))
        .then(|| "JSON has no comments".to_owned());
    Error::syntax(format!("malformed JSON: {cause}"))
        .at(line, column)
        .with_optional_hint(hint)
        .caused_by(error.clone())
}
