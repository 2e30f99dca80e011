//! SHACL Core for coded attributes.
//!
//! A term whose code and names are all absent from a graph cannot change a result, so to validate
//! one graph the shapes are made without those terms. That takes a list of a thousand units down to
//! a few.

use std::collections::BTreeMap;

use oxigraph::model::vocab::rdf;
use oxigraph::model::{LiteralRef, NamedNode, NamedNodeRef, Term as RdfTerm};

use super::wording::shape;
use crate::model::standard::{Codes, Standard};
use crate::model::{Schema, Slot};
use crate::rdf::graph::Graph;
use crate::rdf::nested::{NestedGraph, Properties, count, text};
use crate::rdf::vocabulary::tg;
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
        for path in code_paths(schema, slot)
            .into_iter()
            .filter(|_| !targets.is_empty())
        {
            let name = [binding.class]
                .into_iter()
                .chain(path.iter().map(|slot| slot.name.as_str()))
                .collect::<Vec<_>>()
                .join(".");
            let path: Vec<_> = path.iter().map(|slot| slot.iri.as_ref()).collect();
            self.attribute(
                &name,
                &targets,
                &path,
                CodedAttribute {
                    shape: shape(schema, &[]),
                    rule: binding.rule,
                    attribute: binding.attribute,
                    list,
                    form: &Standard::of(schema).codes,
                },
            );
        }
    }

    fn attribute(
        &mut self,
        name: &str,
        targets: &Properties,
        path: &[NamedNodeRef<'_>],
        checked: CodedAttribute<'a>,
    ) {
        let list = checked.list;
        let [valid, known] = self.list_shapes(list, checked.form);
        let strict = (
            checked.rule,
            "-terms",
            valid,
            sh::VIOLATION,
            format!("must be a term of {}, with its own decode", list.in_words()),
        );
        let open = (
            EXTENSION,
            "-extension",
            known,
            sh::WARNING,
            format!("extends {}", list.in_words()),
        );
        for (rule, suffix, inner, severity, message) in
            [strict].into_iter().chain(list.extensible.then_some(open))
        {
            let constraints = vec![
                (rdf::TYPE, sh::PROPERTY_SHAPE.into()),
                (tg::RULE, text(rule)),
                (sh::PATH, self.path(path)),
                (sh::AND, self.shapes.list([inner.into()])),
                (sh::SEVERITY, severity.into()),
                (sh::MESSAGE, text(format!("{name} {message}."))),
            ];
            let shape = shape(self.schema, &[name, suffix]);
            self.shapes
                .describe(shape.clone(), [targets.clone(), constraints].concat());
            self.checked.push(CodedAttribute {
                shape,
                rule,
                ..checked
            });
        }
    }

    fn path(&mut self, path: &[NamedNodeRef<'_>]) -> RdfTerm {
        if let [only] = path {
            (*only).into()
        } else {
            self.shapes.list(path.iter().map(|step| (*step).into()))
        }
    }

    fn one_of(
        &mut self,
        path: &[NamedNodeRef<'_>],
        values: Vec<&str>,
        must_exist: bool,
    ) -> RdfTerm {
        let mut properties = vec![
            (sh::PATH, self.path(path)),
            (sh::IN, self.shapes.list(values.into_iter().map(text))),
        ];
        properties.extend(must_exist.then(|| (sh::MIN_COUNT, count(1))));
        self.shapes.blank(properties)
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
        let either = [
            self.one_of(form.code, terms.keys().copied().collect(), true),
            self.one_of(
                &[form.name],
                terms.values().flatten().copied().collect(),
                true,
            ),
        ];
        let either = self.shapes.list(either);
        self.shapes
            .describe(names[1].clone(), vec![(sh::OR, either)]);

        let mut options = Vec::new();
        for (code, decodes) in terms {
            let parts = [
                self.one_of(form.code, vec![code], false),
                self.one_of(&[form.name], decodes, false),
            ];
            options.push(
                self.shapes
                    .blank(parts.map(|part| (sh::PROPERTY, part)).into()),
            );
        }
        options.extend(
            list.extensible
                .then(|| self.shapes.blank(vec![(sh::NOT, names[1].clone().into())])),
        );
        let options = self.shapes.list(options);
        self.shapes
            .describe(names[0].clone(), vec![(sh::OR, options)]);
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
