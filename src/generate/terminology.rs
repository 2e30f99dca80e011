//! SHACL Core for coded attributes.
//!
//! A term whose code and names are all absent from a graph cannot change a result, so to validate
//! one graph the shapes are made without those terms. That takes a list of a thousand units down to
//! a few.

use std::collections::BTreeMap;

use oxrdf::vocab::rdf;
use oxrdf::{LiteralRef, NamedNode, NamedNodeRef, Term as RdfTerm};

use super::wording::{any_of, shape};
use crate::base::joined;
use crate::model::standard::Codes;
use crate::model::{Schema, Slot, Standard};
use crate::rdf::nested::{count, text};
use crate::rdf::{Graph, NestedGraph, Properties, tg};
use crate::shacl::sh;
use crate::terminology::{Binding, CodeList, EXTENSION, Term, Terminology, bindings};

/// What one shape checks.
pub(crate) struct CodedAttribute<'a> {
    pub(crate) shape: NamedNode,
    pub(crate) rule: &'static str,
    pub(crate) attribute: &'static str,
    pub(crate) list: &'a CodeList,
    pub(crate) form: &'static Codes,
}

pub(crate) struct Generator<'a> {
    pub(crate) shapes: NestedGraph,
    pub(crate) checked: Vec<CodedAttribute<'a>>,
    schema: &'a Schema,
    family: &'a str,
    data: Option<&'a Graph>,
    lists_done: Vec<&'a str>,
}

impl<'a> Generator<'a> {
    /// The shapes of a model: for any graph, or only the shapes that the given graph needs.
    pub(crate) fn run(
        schema: &'a Schema,
        family: &'a str,
        terminology: &'a Terminology,
        data: Option<&'a Graph>,
    ) -> Self {
        let mut generator = Self {
            shapes: NestedGraph::default(),
            checked: Vec::new(),
            schema,
            family,
            data,
            lists_done: Vec::new(),
        };
        let bindings = bindings(family);
        for binding in &bindings {
            if let Some(list) = terminology.list(binding.list) {
                generator.bind(binding, list, &bindings);
            }
        }
        generator
    }

    fn bind(&mut self, binding: &Binding, list: &'a CodeList, all: &[Binding]) {
        let schema = self.schema;
        let Some((class, slot)) = schema
            .class_named(binding.class)
            .and_then(|class| Some((class, schema[class].slot(binding.attribute)?)))
        else {
            return;
        };
        let has_own = |name: &str| {
            name != binding.class
                && all
                    .iter()
                    .any(|other| (other.class, other.attribute) == (name, binding.attribute))
        };
        let classes = schema
            .concrete(class)
            .into_iter()
            .map(|class| &schema[class]);
        let classes = classes.filter(|class| {
            !has_own(&class.name) && self.data.is_none_or(|data| data.id(&class.iri).is_some())
        });
        let targets: Properties = classes
            .map(|class| (sh::TARGET_CLASS, class.iri.clone().into()))
            .collect();
        if targets.is_empty() {
            return;
        }
        let form = &Standard::of(schema).codes;
        for path in code_paths(schema, slot) {
            let steps = path.iter().map(|slot| slot.name.as_str());
            let name = format!("{}.{}", binding.class, joined(steps, "."));
            let path = Vec::from_iter(path.iter().map(|slot| slot.iri.as_ref()));
            let [valid, known] = self.list_shapes(list, form);
            let mut add = |rule, suffix, inner: NamedNode, severity: NamedNodeRef<'_>, message| {
                let mut properties = targets.clone();
                properties.extend([
                    (rdf::TYPE, sh::PROPERTY_SHAPE.into()),
                    (tg::RULE, text(rule)),
                    (sh::PATH, self.path(&path)),
                    (sh::AND, self.shapes.list([inner.into()])),
                    (sh::SEVERITY, severity.into()),
                    (sh::MESSAGE, text(message)),
                ]);
                let shape = shape(schema, &[&name, suffix]);
                self.shapes.describe(shape.clone(), properties);
                self.checked.push(CodedAttribute {
                    shape,
                    rule,
                    attribute: binding.attribute,
                    list,
                    form,
                });
            };
            let words = list.in_words();
            add(
                binding.rule,
                "-terms",
                valid,
                sh::VIOLATION,
                format!("{name} must be a term of {words}, with its own decode."),
            );
            if list.extensible {
                add(
                    EXTENSION,
                    "-extension",
                    known,
                    sh::WARNING,
                    format!("{name} extends {words}."),
                );
            }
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
    fn list_shapes(&mut self, list: &'a CodeList, form: &Codes) -> [NamedNode; 2] {
        let names = [
            shape(self.schema, &[&list.code]),
            shape(self.schema, &[&list.code, "-known"]),
        ];
        if self.lists_done.contains(&list.code.as_str()) {
            return names;
        }
        self.lists_done.push(&list.code);
        let occurs = |text: &String| {
            self.data
                .is_none_or(|data| data.id(LiteralRef::new_simple_literal(text)).is_some())
        };
        let matters = |(index, term): &(usize, &Term)| {
            *index == 0 || occurs(&term.code) || term.names.iter().any(occurs)
        };
        let mut terms: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for (_, term) in list.terms_for(self.family).enumerate().filter(matters) {
            terms
                .entry(&term.code)
                .or_default()
                .extend(term.names.iter().map(String::as_str));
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
        if list.extensible {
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
