//! A user's own shapes: each that has a target is a rule.

use oxigraph::model::vocab::rdfs;
use oxigraph::model::{Literal, Triple, TripleRef};

use super::Severity;
use super::catalog::{CORE, Check, Rule, SPARQL};
use super::describe::Description;
use crate::rdf::read as read_rdf;
use crate::rdf::sparql::with_large_stack;
use crate::rdf::vocabulary::{curie, tg};
use crate::shacl::{Data, Outcome, ShapeId, Shapes, sh};
use crate::syntax::Source;
use crate::{Error, Mappings, Result, Study};

/// The kind of every finding of a user's shape.
pub(super) const KIND: &str = "shape";

#[derive(Debug)]
pub(super) struct UserShapes {
    pub(super) shapes: Shapes,
    file: String,
}

/// What a user's shapes see: the graph as it is exported, and the model's hierarchy, so that they
/// can target an ancestor.
pub(super) fn data(study: &Study) -> Result<Data<'_>> {
    let schema = &study.model.0;
    let mapped = study.mapped(&Mappings::new())?;
    let mut hierarchy = Vec::new();
    for class in &schema.classes {
        let parents = class.parents.iter().map(|parent| &schema[*parent].iri);
        hierarchy
            .extend(parents.map(|parent| TripleRef::new(&class.iri, rdfs::SUB_CLASS_OF, parent)));
    }
    let vocabulary = mapped.vocabulary.iter().map(Triple::as_ref);
    Ok(Data::with_added(
        &study.graph,
        mapped.added_triples().chain(vocabulary).chain(hierarchy),
    ))
}

impl UserShapes {
    pub(super) fn read(source: &Source) -> Result<Self> {
        let read = || {
            let quads = read_rdf::parse(source)?;
            let mut shapes = Shapes::compile(
                quads
                    .iter()
                    .map(|quad| TripleRef::from(quad.as_ref()))
                    .collect(),
            )?;
            shapes.verify()?;
            if shapes.roots().is_empty() {
                return Err(Error::input(
                    "has no shape with a target, so it would check nothing",
                ));
            }
            Ok(Self {
                shapes,
                file: source.file.clone(),
            })
        };
        with_large_stack(read).map_err(|error| error.in_file(&source.file))
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        self.shapes
            .warnings()
            .iter()
            .map(|warning| format!("{}: {warning}", self.file))
    }

    pub(super) fn to_n_triples(&self) -> String {
        self.shapes
            .graph()
            .triples()
            .map(|triple| format!("{triple} .\n"))
            .collect()
    }

    pub(super) fn rule(&self, shape: ShapeId) -> Rule {
        let (graph, node) = (self.shapes.graph(), self.shapes.node(shape));
        let text = |property| Some(graph.text(graph.object(node, property)?));
        let iri = self
            .shapes
            .term(shape)
            .is_named_node()
            .then(|| graph.text(node));
        let id = text(tg::RULE).or(iri).unwrap_or("unnamed-shape");
        let description = [sh::MESSAGE, sh::DESCRIPTION, rdfs::COMMENT, rdfs::LABEL]
            .into_iter()
            .find_map(text);
        let language = if text(sh::SPARQL).is_some() {
            SPARQL
        } else {
            CORE
        };
        Rule::new(
            id,
            Severity::of_shape(graph, node),
            Check::Shapes,
            language,
            description.unwrap_or_default(),
        )
    }

    /// Each rule with its results. Those are none if it is not `wanted` or has no focus node.
    pub(super) fn run(
        &self,
        data: &Data<'_>,
        wanted: impl Fn(&Rule) -> bool + Send,
    ) -> Result<Vec<(Rule, Option<Vec<Outcome>>)>> {
        let run = move || {
            let validation = self.shapes.on(data);
            let run_root = |root: &ShapeId| {
                let rule = self.rule(*root);
                let outcomes = if wanted(&rule) {
                    validation.run(*root)?
                } else {
                    None
                };
                Ok((rule, outcomes))
            };
            self.shapes.roots().iter().map(run_root).collect()
        };
        with_large_stack(run).map_err(|error| error.in_file(&self.file))
    }
}

pub(super) fn describe(rule: &Rule, outcome: &Outcome) -> Description {
    let is_english = |message: &&Literal| {
        message
            .language()
            .is_none_or(|tag| tag.split('-').next() == Some("en"))
    };
    let message = outcome
        .messages
        .iter()
        .find(is_english)
        .or(outcome.messages.first());
    let message = message.map_or(outcome.requirement.as_str(), Literal::value);
    let text = match outcome.property() {
        Some(property) => format!("{}: {message}", curie(property.as_str())),
        None => message.to_owned(),
    };
    Description {
        names_value: true,
        ..Description::new(&rule.id, KIND, text, None)
    }
}
