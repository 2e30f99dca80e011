//! Writes the built-in models as JSON, which is several times quicker to read than YAML. Every run
//! reads one.

use std::error::Error;
use std::path::Path;

use saphyr_parser::{Event, Parser, ScalarStyle, StrInput};
use serde_json::Value;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The next value, or nothing at the end of a list or a mapping. Scalars stay text, as the model's
/// loader takes them.
fn value<'a>(events: &mut Parser<'a, StrInput<'a>>) -> Result<Option<Value>> {
    Ok(Some(
        match events.next_event().ok_or("the model ends early")??.0 {
            Event::StreamStart | Event::DocumentStart(_) => return value(events),
            Event::SequenceEnd | Event::MappingEnd => return Ok(None),
            Event::Scalar(text, ScalarStyle::Plain, ..) if ["", "~", "null"].contains(&&*text) => {
                Value::Null
            }
            Event::Scalar(text, ..) => text.into(),
            Event::SequenceStart(..) => {
                std::iter::from_fn(|| value(events).transpose()).collect::<Result<_>>()?
            }
            Event::MappingStart(..) => {
                let mut members = serde_json::Map::new();
                while let Some(key) = value(events)? {
                    members.insert(
                        key.as_str().ok_or("a key is not text")?.to_owned(),
                        value(events)?.into(),
                    );
                }
                members.into()
            }
            other => return Err(format!("a built-in model cannot hold {other:?}").into()),
        },
    ))
}

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=models");
    for file in std::fs::read_dir("models")? {
        let path = file?.path();
        let Some(name) = path
            .file_name()
            .and_then(|name| name.to_str()?.strip_suffix(".yaml"))
        else {
            continue;
        };
        let yaml = std::fs::read_to_string(&path)?;
        let json = Value::from(value(&mut Parser::new_from_str(&yaml))?).to_string();
        std::fs::write(
            Path::new(&std::env::var("OUT_DIR")?).join(format!("{name}.json")),
            json,
        )?;
    }
    Ok(())
}
