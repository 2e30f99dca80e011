//! The named components of an XML schema, from its first file and all that this leads to.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use roxmltree::{Document, Node, ParsingOptions};

pub(crate) const XSD: &str = "http://www.w3.org/2001/XMLSchema";

/// A namespace and a local name.
type Name<'a> = (&'a str, &'a str);

/// The children of a node that say something about instances.
pub(crate) fn parts<'a>(node: Node<'a, 'a>) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children()
        .filter(|child| child.is_element() && child.tag_name().name() != "annotation")
}

fn parse(text: &str) -> Result<Document<'_>> {
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    Ok(Document::parse_with_options(text, options)?)
}

/// The text of each file, after those of the files that it names. `adapt` may change a text.
#[derive(Default)]
pub(crate) struct Files {
    seen: Vec<PathBuf>,
    texts: Vec<String>,
}

impl Files {
    pub(crate) fn add(&mut self, path: &Path, adapt: &dyn Fn(String) -> String) -> Result<()> {
        let context = || format!("reading {}", path.display());
        let path = path.canonicalize().with_context(context)?;
        if self.seen.contains(&path) {
            return Ok(());
        }
        self.seen.push(path.clone());
        let text = adapt(std::fs::read_to_string(&path).with_context(context)?);
        for part in parts(parse(&text).with_context(context)?.root_element()) {
            if let Some(other) = part.attribute("schemaLocation") {
                self.add(&path.with_file_name(other), adapt)?;
            }
        }
        self.texts.push(text);
        Ok(())
    }

    pub(crate) fn parse(&self) -> Result<Vec<Document<'_>>> {
        self.texts.iter().map(|text| parse(text)).collect()
    }
}

/// By kind and name: a component, then each `xs:redefine` of it.
pub(crate) struct Components<'a>(BTreeMap<(&'a str, Name<'a>), Vec<Node<'a, 'a>>>);

impl<'a> Components<'a> {
    pub(crate) fn new(files: &'a [Document<'a>]) -> Self {
        let mut all: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for schema in files.iter().map(Document::root_element) {
            let namespace = schema.attribute("targetNamespace").unwrap_or_default();
            let redefined = parts(schema).filter(|part| part.tag_name().name() == "redefine");
            for component in redefined.flat_map(parts).chain(parts(schema)) {
                if let Some(name) = component.attribute("name") {
                    let key = (component.tag_name().name(), (namespace, name));
                    all.entry(key).or_default().push(component);
                }
            }
        }
        Self(all)
    }

    pub(crate) fn has_namespace(&self, namespace: &str) -> bool {
        self.0.keys().any(|(_, (own, _))| *own == namespace)
    }

    pub(crate) fn namespace(at: Node<'a, 'a>, prefix: Option<&str>) -> Result<&'a str> {
        let xml = (prefix == Some("xml")).then_some(roxmltree::NS_XML_URI);
        xml.or_else(|| at.lookup_namespace_uri(prefix))
            .with_context(|| format!("the prefix {prefix:?} is not declared"))
    }

    pub(crate) fn expanded(at: Node<'a, 'a>, name: &'a str) -> Result<Name<'a>> {
        let (prefix, local) = name
            .split_once(':')
            .map_or((None, name), |(prefix, local)| (Some(prefix), local));
        Ok((Self::namespace(at, prefix)?, local))
    }

    pub(crate) fn named(&self, kind: &'a str, name: Name<'a>) -> Result<Node<'a, 'a>> {
        let latest = self.0.get(&(kind, name)).and_then(|all| all.last());
        latest
            .copied()
            .with_context(|| format!("no xs:{kind} {name:?}"))
    }

    /// The component that a name means at a node. Within its own redefinition, that is the one
    /// before.
    pub(crate) fn referred(
        &self,
        kind: &'a str,
        at: Node<'a, 'a>,
        name: &'a str,
    ) -> Result<Node<'a, 'a>> {
        let name = Self::expanded(at, name)?;
        let all = self.0.get(&(kind, name)).map_or(&[][..], Vec::as_slice);
        match all
            .iter()
            .position(|one| at.ancestors().any(|outer| outer == *one))
        {
            Some(own @ 1..) => Ok(all[own - 1]),
            _ => self.named(kind, name),
        }
    }
}
