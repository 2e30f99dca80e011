//! Writes a LinkML schema with one line for each attribute, so that releases diff well.

use serde_json::Value;

use crate::members;

/// Keys whose members each go on one line.
const ONE_LINE_MEMBERS: [&str; 3] = ["attributes", "slot_usage", "permissible_values"];

pub(crate) fn write(credit: &str, schema: &Value) -> String {
    let mut text = format!("# Written by `cargo xtask`; do not edit.\n# {credit}\n");
    block(&mut text, schema, 0, false);
    text
}

fn block(text: &mut String, value: &Value, depth: usize, one_line: bool) {
    for (key, member) in members(value) {
        text.push_str(&format!("{}{}:", "  ".repeat(depth), scalar(key)));
        if one_line || members(member).next().is_none() {
            text.push_str(&format!(" {}\n", flow(member)));
        } else {
            text.push('\n');
            block(
                text,
                member,
                depth + 1,
                depth == 2 && ONE_LINE_MEMBERS.contains(&key.as_str()),
            );
        }
    }
}

fn flow(value: &Value) -> String {
    match value {
        Value::String(text) => scalar(text),
        Value::Array(items) => format!(
            "[{}]",
            items.iter().map(flow).collect::<Vec<_>>().join(", ")
        ),
        Value::Object(members) => {
            let pairs: Vec<_> = members
                .iter()
                .map(|(key, value)| format!("{}: {}", scalar(key), flow(value)))
                .collect();
            format!("{{{}}}", pairs.join(", "))
        }
        other => other.to_string(),
    }
}

fn scalar(text: &str) -> String {
    let reserved = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"];
    let plain = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || " _-/".contains(c))
        && !text.ends_with(' ')
        && !reserved.contains(&text.to_lowercase().as_str());
    if plain {
        text.to_owned()
    } else {
        Value::from(text).to_string()
    }
}
