//! YAML, from the parser's events, so that aliases are expanded under a budget.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use saphyr_parser::{Event, Parser, ScalarStyle, StrInput, Tag};

use super::places::Step;
use super::{Document, Kind, Member, PlaceId, Places, Value};
use crate::base::{Error, Result, limits};

pub(crate) fn parse(text: &str, places: Places) -> Result<Document> {
    let mut reader = Reader {
        events: Parser::new_from_str(text),

        last_event: 0..0,
        places,
        anchors: FxHashMap::default(),
        copied: 0,
    };
    let mut root: Option<Value> = None;
    loop {
        match reader.next()? {
            (Event::StreamEnd, _) => break,
            (
                Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd | Event::Nothing,
                _,
            ) => {}
            (event, line) => {
                let value = reader.value(event, line, PlaceId::default(), Step::Root, 0)?;
                if !value.is_absent() && root.replace(value).is_some() {
                    let error = Error::input("a second YAML document starts here").at_line(line);
                    return Err(error.with_hint("put each document in a file of its own"));
                }
            }
        }
    }
    Ok(Document {
        root: root.ok_or_else(|| Error::input("holds no data"))?,
        places: reader.places,
    })
}

struct Reader<'a> {
    events: Parser<'a, StrInput<'a>>,

    last_event: Range<usize>,
    places: Places,
    anchors: FxHashMap<usize, Value>,
    /// Bytes spent on copies for anchors and aliases.
    copied: usize,
}

impl<'a> Reader<'a> {
    fn next(&mut self) -> Result<(Event<'a>, usize)> {
        match self.events.next_event() {
            Some(Ok((event, span))) => {
                self.last_event = span.start.index()..span.end.index();
                Ok((event, span.start.line()))
            }
            Some(Err(error)) => Err(Error::syntax(format!("malformed YAML: {}", error.info()))
                .at(error.marker().line(), error.marker().col() + 1)
                .caused_by(error)),
            None => Ok((Event::StreamEnd, 0)),
        }
    }

    fn value(
        &mut self,
        event: Event<'a>,
        line: usize,
        parent: PlaceId,
        step: Step,
        depth: usize,
    ) -> Result<Value> {
        if depth > limits::DEPTH {
            return Err(limits::too_deep(line));
        }
        let place = self.places.add(parent, step, line);
        let start = self.last_event.start;
        let (kind, anchor) = match event {
            Event::Scalar(text, style, anchor, tag) => {
                (scalar(&text, style, tag.as_deref()), anchor)
            }
            Event::SequenceStart(anchor, _) => (self.sequence(place, depth)?, anchor),
            Event::MappingStart(anchor, _) => (self.mapping(place, depth)?, anchor),
            Event::Alias(anchor) => {
                let Some(original) = self.anchors.get(&anchor) else {
                    return Err(
                        Error::input("a YAML alias refers to a value that contains it")
                            .at_line(line),
                    );
                };
                charge(original, &mut self.copied, depth, line)?;
                self.places.aliases.insert(place, original.place);
                (original.kind.clone(), 0)
            }
            _ => return Err(Error::syntax("malformed YAML: a value is missing").at_line(line)),
        };
        self.places.set_extent(place, start..self.last_event.end);
        let value = Value { place, kind };
        if anchor != 0 {
            charge(&value, &mut self.copied, depth, line)?;
            self.anchors.insert(anchor, value.clone());
        }
        Ok(value)
    }

    fn sequence(&mut self, place: PlaceId, depth: usize) -> Result<Kind> {
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd, _) => return Ok(Kind::List(items)),
                (event, line) => items.push(self.value(
                    event,
                    line,
                    place,
                    Step::Index(items.len() as u32),
                    depth + 1,
                )?),
            }
        }
    }

    fn mapping(&mut self, place: PlaceId, depth: usize) -> Result<Kind> {
        let mut members: Vec<Member> = Vec::new();
        let mut merged = Vec::new();
        loop {
            let (key, style, line) = match self.next()? {
                (Event::MappingEnd, _) => break,
                (Event::Scalar(key, style, ..), line) => (self.places.key(&key), style, line),
                (_, line) => {
                    return Err(Error::input("a YAML key must be plain text").at_line(line));
                }
            };
            let after_key = self.last_event.end;
            let (event, _) = self.next()?;
            let value = self.value(event, line, place, Step::Key(key), depth + 1)?;
            // A block's first dash, its anchor and its comments stand between the key and the
            // value.
            self.places
                .set_extent(value.place, after_key..self.last_event.end);
            let key = self.places.keys[key as usize].clone();
            if &*key == "<<"
                && style == ScalarStyle::Plain
                && value.items().iter().all(Value::is_object)
            {
                merged.extend(value.items().iter().flat_map(Value::members).cloned());
            } else {
                members.push(Member::new(key, value));
            }
        }
        if !merged.is_empty() {
            let mut taken: FxHashSet<_> = members.iter().map(|member| member.key.clone()).collect();
            members.extend(
                merged
                    .into_iter()
                    .filter(|member| taken.insert(member.key.clone())),
            );
        }
        Ok(Kind::object(members))
    }
}

fn scalar(text: &str, style: ScalarStyle, tag: Option<&Tag>) -> Kind {
    let is_text = tag.map_or(style != ScalarStyle::Plain, |tag| tag.suffix == "str");
    match text {
        _ if is_text => Kind::Text(text.into()),
        "" | "~" | "null" | "Null" | "NULL" => Kind::Null,
        _ => Kind::Untyped(text.into()),
    }
}

/// Counts a copy of `value` against the budget before it is made.
fn charge(value: &Value, spent: &mut usize, depth: usize, line: usize) -> Result<()> {
    *spent += size_of::<Member>() + value.as_text().map_or(0, str::len);
    if *spent > limits::EXPANSION {
        let message = format!(
            "YAML aliases expand to more than the limit of {} MiB",
            limits::EXPANSION >> 20
        );
        return Err(Error::input(message).at_line(line));
    }
    if depth > limits::DEPTH {
        return Err(limits::too_deep(line));
    }
    value
        .parts()
        .try_for_each(|part| charge(part, spent, depth + 1, line))
}
