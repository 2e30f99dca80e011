//! SHACL Core for coded attributes, in one release of the terminology.

use std::collections::BTreeMap;

use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, NamedNodeRef, Term as RdfTerm};

use super::wording::{any_of, shape};
use crate::base::{distinct, joined};
use crate::model::standard::Codes;
use crate::model::{Schema, Slot, Standard};
use crate::rdf::nested::{count, text};
use crate::rdf::{NestedGraph, Properties, tg};
use crate::shacl::sh;
use crate::terminology::{Binding, EXTENSION, ListRelease, Terminology, bindings};

/// One way from the objects of some classes to codes that must be from a list.
pub(crate) struct CodedAttribute<'a> {
    pub(crate) binding: Binding,
    pub(crate) classes: Vec<NamedNodeRef<'a>>,
    pub(crate) path: Vec<NamedNodeRef<'a>>,
    /// Such as `Encounter.type`.
    name: String,
}

impl CodedAttribute<'_> {
    /// The shape that checks the binding's rule, or else the rule on extensions.
    pub(crate) fn shape(&self, schema: &Schema, rule: &str) -> NamedNode {
        let suffix = if rule == EXTENSION {
            "-extension"
        } else {
            "-terms"
        };
        shape(schema, &[&self.name, suffix])
    }
}

pub(crate) fn coded_attributes<'a>(schema: &'a Schema, family: &str) -> Vec<CodedAttribute<'a>> {
    let (all, mut attributes) = (bindings(family), Vec::new());
    for binding in &all {
        let Some((class, slot)) = schema
            .class_named(binding.class)
            .and_then(|class| Some((class, schema[class].slot(binding.attribute)?)))
        else {
            continue;
        };
        let has_own = |name: &str| {
            name != binding.class
                && all
                    .iter()
                    .any(|other| (other.class, other.attribute) == (name, binding.attribute))
        };
        let mut classes = schema.concrete(class);
        classes.retain(|class| !has_own(&schema[*class].name));
        if classes.is_empty() {
            continue;
        }
        for path in code_paths(schema, slot) {
            let steps = path.iter().map(|slot| slot.name.as_str());
            attributes.push(CodedAttribute {
                binding: *binding,
                classes: classes
                    .iter()
                    .map(|class| schema[*class].iri.as_ref())
                    .collect(),
                path: path.iter().map(|slot| slot.iri.as_ref()).collect(),
                name: format!("{}.{}", binding.class, joined(steps, ".")),
            });
        }
    }
    attributes
}

/// The shapes of a model's coded attributes.
pub(crate) fn terminology_shapes(
    schema: &Schema,
    family: &str,
    terminology: &Terminology,
) -> NestedGraph {
    let mut generator = Generator {
        shapes: NestedGraph::default(),
        schema,
        family,
        lists_done: Vec::new(),
    };
    for attribute in coded_attributes(schema, family) {
        if let Some(list) = terminology.list_in_force(attribute.binding.list) {
            generator.bind(&attribute, list);
        }
    }
    generator.shapes
}

struct Generator<'a> {
    shapes: NestedGraph,
    schema: &'a Schema,
    family: &'a str,
    lists_done: Vec<&'a str>,
}

impl<'a> Generator<'a> {
    fn bind(&mut self, attribute: &CodedAttribute<'_>, list: ListRelease<'a>) {
        let [valid, known] = self.list_shapes(list, &Standard::of(self.schema).codes);
        let mut add = |rule, inner: NamedNode, severity: NamedNodeRef<'_>, message| {
            let targets = attribute.classes.iter();
            let mut properties =
                Vec::from_iter(targets.map(|class| (sh::TARGET_CLASS, (*class).into())));
            properties.extend([
                (rdf::TYPE, sh::PROPERTY_SHAPE.into()),
                (tg::RULE, text(rule)),
                (sh::PATH, self.path(&attribute.path)),
                (sh::AND, self.shapes.list([inner.into()])),
                (sh::SEVERITY, severity.into()),
                (sh::MESSAGE, text(message)),
            ]);
            self.shapes
                .describe(attribute.shape(self.schema, rule), properties);
        };
        let (name, words) = (&attribute.name, list.in_words());
        let message = format!("{name} must be a term of {words}, with its own decode.");
        add(attribute.binding.rule, valid, sh::VIOLATION, message);
        if list.is_extensible() {
            add(
                EXTENSION,
                known,
                sh::WARNING,
                format!("{name} extends {words}."),
            );
        }
    }

    fn path(&mut self, path: &[NamedNodeRef<'_>]) -> RdfTerm {
        if let [only] = path {
            (*only).into()
        } else {
            self.shapes.list(path.iter().map(|step| (*step).into()))
        }
    }

    fn one_of(&mut self, path: &[NamedNodeRef<'_>], values: Vec<&str>) -> Properties {
        vec![
            (sh::PATH, self.path(path)),
            (sh::IN, self.shapes.list(values.into_iter().map(text))),
        ]
    }

    /// The shape of a valid code, and that of a code which is one of the list's by its code or by
    /// its name.
    fn list_shapes(&mut self, list: ListRelease<'a>, form: &Codes) -> [NamedNode; 2] {
        let code = &*list.list.code;
        let names = [
            shape(self.schema, &[code]),
            shape(self.schema, &[code, "-known"]),
        ];
        if self.lists_done.contains(&code) {
            return names;
        }
        self.lists_done.push(code);
        let mut terms: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for term in list.terms().filter(|term| term.is_for(self.family)) {
            let decodes = terms.entry(&term.code).or_default();
            *decodes = distinct(decodes.iter().copied().chain(term.names()));
        }
        let mut either = [
            self.one_of(form.code, terms.keys().copied().collect()),
            self.one_of(&[form.name], terms.values().flatten().copied().collect()),
        ];
        for option in &mut either {
            option.push((sh::MIN_COUNT, count(1)));
        }
        let known = any_of(&mut self.shapes, either);
        let known = self.shapes.describe(names[1].clone(), known);

        let mut options = Vec::new();
        for (code, decodes) in terms {
            let parts = [
                self.one_of(form.code, vec![code]),
                self.one_of(&[form.name], decodes),
            ];
            options.push(
                parts
                    .map(|part| (sh::PROPERTY, self.shapes.blank(part)))
                    .into(),
            );
        }
        if list.is_extensible() {
            options.push(vec![(sh::NOT, known)]);
        }
        let valid = any_of(&mut self.shapes, options);
        self.shapes.describe(names[0].clone(), valid);
        names
    }
}

/// The ways from a slot to the codes that it holds: itself, an alias's standard code, or the units
/// of a range.
fn code_paths<'a>(schema: &'a Schema, slot: &'a Slot) -> Vec<Vec<&'a Slot>> {
    let Some(class) = slot.classes.first() else {
        return Vec::new();
    };
    if schema.is_a(*class, schema.dialect.code_class) {
        return vec![vec![slot]];
    }
    let inner = Standard::of(schema)
        .codes
        .holders
        .iter()
        .filter_map(|name| schema[*class].slot(name));
    inner
        .flat_map(|inner| code_paths(schema, inner))
        .map(|rest| [vec![slot], rest].concat())
        .collect()
}
