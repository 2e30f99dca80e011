//! A set of W3C XML Schema files as one table of elements and types, in the form that `src/xsd/`
//! reads. What that cannot check is refused here, so that nothing is dropped in silence.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use roxmltree::Node;
use serde_json::{Map, Value, json};

use crate::xsd_files::{Components, XSD, parts};

pub(crate) struct Flattener<'a> {
    components: &'a Components<'a>,
    /// Each namespace with its prefix. That of the root element has none.
    prefixes: &'a [(&'a str, &'a str)],
    elements: BTreeMap<String, Value>,
    types: BTreeMap<String, Value>,
}

/// What a complex type allows.
#[derive(Default)]
struct Content {
    attributes: Map<String, Value>,
    required: Vec<String>,
    children: Option<String>,
    text: Option<String>,
    is_mixed: bool,
    has_wildcard: bool,
}

fn attribute<'a>(node: Node<'a, 'a>, name: &str) -> Result<&'a str> {
    node.attribute(name)
        .with_context(|| format!("an xs:{} has no {name}", node.tag_name().name()))
}

fn kind<'a>(node: Node<'a, 'a>) -> &'a str {
    node.tag_name().name()
}

impl<'a> Flattener<'a> {
    /// The table of all that can stand in the element `root`, as JSON with a line for each entry.
    pub(crate) fn run(
        components: &'a Components<'a>,
        prefixes: &'a [(&'a str, &'a str)],
        root: (&'a str, &'a str),
        credit: &str,
    ) -> Result<String> {
        let mut flattener = Self {
            components,
            prefixes,
            elements: BTreeMap::new(),
            types: BTreeMap::new(),
        };
        flattener.element(components.named("element", root)?)?;
        let used = prefixes
            .iter()
            .filter(|(_, namespace)| components.has_namespace(namespace));
        let namespaces = used.map(|(prefix, namespace)| (prefix.to_string(), json!(namespace)));
        let section = |name: &str, entries: BTreeMap<String, Value>| {
            let line = |(key, value)| format!("  {}: {value}", json!(key));
            let lines: Vec<_> = entries.into_iter().map(line).collect();
            format!("\"{name}\": {{\n{}\n}}", lines.join(",\n"))
        };
        Ok(format!(
            "{{\n\"about\": {},\n{},\n{},\n{}\n}}\n",
            json!(credit),
            section("namespaces", namespaces.collect()),
            section("elements", flattener.elements),
            section("types", flattener.types),
        ))
    }

    fn prefixed(&self, namespace: &str, local: &str) -> Result<String> {
        let known = self.prefixes.iter().find(|(_, known)| *known == namespace);
        Ok(
            match known.with_context(|| format!("no prefix for {namespace}"))? {
                ("", _) => local.to_owned(),
                (prefix, _) => format!("{prefix}:{local}"),
            },
        )
    }

    /// The name of a declared element or attribute, as an instance has it.
    fn declared_name(&self, declaration: Node<'a, 'a>) -> Result<String> {
        let schema = declaration.document().root_element();
        let default = schema.attribute(format!("{}FormDefault", kind(declaration)).as_str());
        let local = attribute(declaration, "name")?;
        if declaration.parent() == Some(schema) || default == Some("qualified") {
            return self.prefixed(attribute(schema, "targetNamespace")?, local);
        }
        ensure!(kind(declaration) == "attribute", "{local} is unqualified");
        Ok(local.to_owned())
    }

    /// The declaration that an `xs:element` or `xs:attribute` is, or refers to.
    fn declaration(&self, node: Node<'a, 'a>) -> Result<Node<'a, 'a>> {
        match node.attribute("ref") {
            Some(name) => self.components.referred(kind(node), node, name),
            None => Ok(node),
        }
    }

    /// Adds an element's entry, and gives its name.
    fn element(&mut self, declaration: Node<'a, 'a>) -> Result<String> {
        let name = self.declared_name(declaration)?;
        let is_global = declaration.parent().map(kind) == Some("schema");
        if is_global && self.elements.contains_key(&name) {
            return Ok(name);
        }
        // The placeholder ends the recursion of an element that may hold itself.
        let namesake = self.elements.insert(name.clone(), Value::Null);
        let mut content = Content::default();
        let inline = parts(declaration).find(|part| kind(*part).ends_with("Type"));
        match (declaration.attribute("type"), inline) {
            (Some(named), _) => self.inherit(declaration, named, &name, &mut content)?,
            (None, Some(own)) if kind(own) == "complexType" => {
                self.complex(own, &name, &mut content)?
            }
            (None, Some(_)) => content.text = Some(self.type_of(declaration, &name)?),
            (None, None) => (content.is_mixed, content.has_wildcard) = (true, true),
        }
        let unique = parts(declaration)
            .filter(|part| !kind(*part).ends_with("Type"))
            .map(|constraint| self.unique(constraint))
            .collect::<Result<Vec<_>>>()?;
        let mut entry = json!({
            "attributes": content.attributes,
            "required": content.required,
            "children": content.children,
            "text": content.text,
            "mixed": content.is_mixed,
            "open": content.has_wildcard,
            "unique": unique,
        });
        let unsaid = [json!({}), json!([]), json!(null), json!(false)];
        if let Some(members) = entry.as_object_mut() {
            members.retain(|_, value| !unsaid.contains(value));
        }
        ensure!(
            namesake.is_none_or(|other| other == entry),
            "{name} has two types"
        );
        self.elements.insert(name.clone(), entry);
        Ok(name)
    }

    fn unique(&self, constraint: Node<'a, 'a>) -> Result<Value> {
        ensure!(
            kind(constraint) == "unique",
            "xs:{} is not read",
            kind(constraint)
        );
        let name = |step: &str| match step.trim_start_matches('@').split_once(':') {
            Some((prefix, local)) => {
                self.prefixed(Components::namespace(constraint, Some(prefix))?, local)
            }
            None if step.starts_with('@') || step == "*" => Ok(step.replace('@', "")),
            None => bail!("the step {step} is not read"),
        };
        let (mut among, mut fields) = (Vec::new(), Vec::new());
        for part in parts(constraint) {
            let steps = attribute(part, "xpath")?.split('/').map(name);
            let list = if kind(part) == "selector" {
                &mut among
            } else {
                &mut fields
            };
            list.extend(steps.collect::<Result<Vec<_>>>()?);
        }
        Ok(json!({"among": among, "by": fields}))
    }

    /// Adds what a named type allows.
    fn inherit(
        &mut self,
        at: Node<'a, 'a>,
        name: &'a str,
        owner: &str,
        content: &mut Content,
    ) -> Result<()> {
        match self.components.referred("complexType", at, name) {
            Ok(complex) => self.complex(complex, owner, content),
            Err(_) => {
                content.text = Some(self.named_type(at, name)?);
                Ok(())
            }
        }
    }

    fn complex(&mut self, node: Node<'a, 'a>, owner: &str, content: &mut Content) -> Result<()> {
        content.is_mixed |= node.attribute("mixed") == Some("true");
        for part in parts(node) {
            match kind(part) {
                "simpleContent" | "complexContent" => self.complex(part, owner, content)?,
                "restriction" if attribute(part, "base")?.ends_with(":anyType") => {
                    self.complex(part, owner, content)?
                }
                "extension" => {
                    self.inherit(part, attribute(part, "base")?, owner, content)?;
                    self.complex(part, owner, content)?;
                }
                "attributeGroup" => {
                    let group = self.components.referred(
                        "attributeGroup",
                        part,
                        attribute(part, "ref")?,
                    )?;
                    self.complex(group, owner, content)?;
                }
                "attribute" => self.attribute(part, owner, content)?,
                "sequence" if parts(part).next().is_none() => {}
                "sequence" | "choice" | "group" => {
                    let own = self.particle(part, content)?;
                    let inherited = content.children.take().unwrap_or_default();
                    content.children = Some(format!("{inherited} {own}").trim().to_owned());
                }
                other => bail!("xs:{other} in {owner} is not read"),
            }
        }
        Ok(())
    }

    fn attribute(&mut self, node: Node<'a, 'a>, owner: &str, content: &mut Content) -> Result<()> {
        let declaration = self.declaration(node)?;
        let name = self.declared_name(declaration)?;
        let own_name = if declaration == node {
            format!("{owner}@{name}")
        } else {
            format!("@{name}")
        };
        let mut type_name = self.type_of(declaration, &own_name)?;
        if let Some(fixed) = node.attribute("fixed") {
            let mut forms = self.types[&type_name].clone();
            forms[0]["values"] = json!([fixed]);
            type_name = format!("{owner}@{name}");
            self.types.insert(type_name.clone(), forms);
        }
        if node.attribute("use") == Some("required") {
            content.required.push(name.clone());
        }
        content.attributes.insert(name, type_name.into());
        Ok(())
    }

    /// A content model, written as in a DTD but without commas: `Description? ( A+ | B )`.
    fn particle(&mut self, node: Node<'a, 'a>, content: &mut Content) -> Result<String> {
        let occurs = ["minOccurs", "maxOccurs"].map(|name| node.attribute(name).unwrap_or("1"));
        let suffix = match occurs {
            ["1", "1"] => "",
            ["0", "1"] => "?",
            ["0", "unbounded"] => "*",
            ["1", "unbounded"] => "+",
            _ => bail!("the counts {occurs:?} are not read"),
        };
        let text = match kind(node) {
            "element" => return Ok(self.element(self.declaration(node)?)? + suffix),
            "any" => {
                content.has_wildcard = true;
                String::new()
            }
            "group" => {
                let group = self
                    .components
                    .referred("group", node, attribute(node, "ref")?)?;
                self.particle(parts(group).next().context("an empty group")?, content)?
            }
            "sequence" | "choice" => {
                let all = parts(node).map(|part| self.particle(part, content));
                let mut all = all.collect::<Result<Vec<_>>>()?;
                let has_empty = all.iter().any(String::is_empty);
                all.retain(|part| !part.is_empty());
                if kind(node) == "choice" && !all.is_empty() {
                    all.extend(has_empty.then(String::new));
                    return Ok(format!("( {} ){suffix}", all.join(" | ").trim_end()));
                }
                all.join(" ")
            }
            other => bail!("xs:{other} is not read"),
        };
        Ok(if text.is_empty() || suffix.is_empty() {
            text
        } else {
            format!("( {text} ){suffix}")
        })
    }

    /// The name of a declaration's simple type. One that has no name gets `own_name`.
    fn type_of(&mut self, declaration: Node<'a, 'a>, own_name: &str) -> Result<String> {
        if let Some(name) = declaration.attribute("type") {
            return self.named_type(declaration, name);
        }
        let forms = match parts(declaration).next() {
            Some(inline) => self.forms(inline)?,
            None => vec![json!({"base": "string"})],
        };
        self.types.insert(own_name.to_owned(), forms.into());
        Ok(own_name.to_owned())
    }

    fn named_type(&mut self, at: Node<'a, 'a>, name: &'a str) -> Result<String> {
        let (namespace, local) = Components::expanded(at, name)?;
        let key = match namespace {
            XSD => format!("xs:{local}"),
            _ => self.prefixed(namespace, local)?,
        };
        self.types
            .insert(key.clone(), self.named_forms(at, name)?.into());
        Ok(key)
    }

    fn named_forms(&self, at: Node<'a, 'a>, name: &'a str) -> Result<Vec<Value>> {
        match Components::expanded(at, name)? {
            (XSD, local) => Ok(vec![json!({"base": local})]),
            _ => self.forms(self.components.referred("simpleType", at, name)?),
        }
    }

    /// The forms that a simple type's value may have: each a built-in type with facets.
    fn forms(&self, simple: Node<'a, 'a>) -> Result<Vec<Value>> {
        let body = parts(simple).next().context("an empty xs:simpleType")?;
        ensure!(kind(body) != "list", "xs:list is not read");
        let named = body.attribute("base").or(body.attribute("memberTypes"));
        let mut forms = Vec::new();
        for name in named.unwrap_or_default().split_whitespace() {
            forms.extend(self.named_forms(body, name)?);
        }
        let (mut values, mut patterns, mut facets) = (Vec::new(), Vec::new(), Map::new());
        for part in parts(body) {
            let value = || attribute(part, "value");
            let mut number = |name: &str| -> Result<()> {
                facets.insert(name.to_owned(), value()?.parse::<i64>()?.into());
                Ok(())
            };
            match kind(part) {
                "simpleType" => forms.extend(self.forms(part)?),
                "enumeration" => values.push(value()?),
                "pattern" => patterns.push(value()?),
                "length" => number("minLength").and_then(|()| number("maxLength"))?,
                name @ ("minLength" | "maxLength" | "minInclusive" | "maxInclusive") => {
                    number(name)?
                }
                other => bail!("xs:{other} is not read"),
            }
        }
        facets.extend((!values.is_empty()).then(|| ("values".to_owned(), values.into())));
        facets.extend(
            (!patterns.is_empty()).then(|| ("pattern".to_owned(), patterns.join("|").into())),
        );
        for form in forms.iter_mut().filter_map(Value::as_object_mut) {
            let is_twice = form.contains_key("pattern") && !patterns.is_empty();
            ensure!(!is_twice, "a pattern on a type that has one is not read");
            form.extend(facets.clone());
        }
        Ok(forms)
    }
}
