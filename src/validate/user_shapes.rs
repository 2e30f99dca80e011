//! A user's own shapes: each that has a target is a rule.

use oxigraph::model::vocab::rdfs;
use oxigraph::model::{Literal, Triple, TripleRef};

use super::Severity;
use super::catalog::{CORE, Check, Rule, SPARQL};
use super::describe::Description;
use super::linked::{self, LinkedStudies};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::enrich::mapped::MappedGraph;
use crate::mappings::Mappings;
use crate::rdf::read as read_rdf;
use crate::rdf::sparql::with_large_stack;
use crate::rdf::vocabulary::{curie, tg};
use crate::shacl::{Data, Outcome, ShapeId, Shapes, sh};
use crate::study::Study;
use crate::syntax::Source;

/// The kind of every finding of a user's shape.
pub(super) const KIND: &str = "shape";

#[derive(Debug)]
pub(super) struct UserShapes {
    pub(super) shapes: Shapes,
    /// Shapes that name no link do not see the links, so a closed shape need not list them.
    pub(super) reads_links: bool,
    file: String,
}

/// What a user's shapes see: the exported graph, and the model's hierarchy, so that a shape can
/// target an ancestor class. With `linked`, the shapes also see the study's links and the linked
/// studies.
pub(super) fn data<'a>(study: &'a Study, linked: Option<&LinkedStudies>) -> Result<Data<'a>> {
    let mappings = Mappings::new();
    let mapped = study.mapped(&mappings)?;
    let added = mapped.added_triples().chain(vocabulary(study, &mapped));
    let Some(linked) = linked else {
        return Ok(Data::with_added(&study.graph, added, []));
    };
    linked.around(study, |around| {
        let neighbours = around
            .neighbours
            .iter()
            .map(|other| Ok((*other, other.mapped(&mappings)?)));
        let neighbours = neighbours.collect::<Result<Vec<_>>>()?;
        let theirs = neighbours
            .iter()
            .flat_map(|(other, mapped)| mapped.triples().chain(vocabulary(other, mapped)));
        // The triples are collected, so that all have the lifetime of the shortest.
        let mut of_study: Vec<TripleRef<'_>> = added.collect();
        let mut context: Vec<TripleRef<'_>> = theirs.collect();
        of_study.extend(&around.of_study);
        context.extend(&around.other_links);
        Ok(Data::with_added(&study.graph, of_study, context))
    })
}

fn vocabulary<'a>(
    study: &'a Study,
    mapped: &'a MappedGraph<'_>,
) -> impl Iterator<Item = TripleRef<'a>> {
    let schema = &study.model.0;
    let hierarchy = schema.classes.iter().flat_map(|class| {
        let parents = class.parents.iter().map(|parent| &schema[*parent].iri);
        parents.map(|parent| TripleRef::new(&class.iri, rdfs::SUB_CLASS_OF, parent))
    });
    mapped
        .vocabulary
        .iter()
        .map(Triple::as_ref)
        .chain(hierarchy)
}

impl UserShapes {
    pub(super) fn read(source: &Source) -> Result<Self> {
        let read = || {
            let quads = read_rdf::parse(source)?;
            let shapes = Shapes::from_outside(
                quads
                    .iter()
                    .map(|quad| TripleRef::from(quad.as_ref()))
                    .collect(),
            )?;
            if shapes.roots().is_empty() {
                return Err(Error::input(
                    "has no shape with a target, so it would check nothing",
                ));
            }
            Ok(Self {
                reads_links: linked::are_named_in(shapes.graph()),
                shapes,
                file: source.file.clone(),
            })
        };
        with_large_stack(read).map_err(|error| error.in_file(&source.file))
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        let warnings = self.shapes.warnings().iter();
        warnings.map(|text| Diagnostic::warning("shape-without-effect", text).in_file(&self.file))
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

    /// Each rule with its results, or with `None` if the rule is not `wanted` or has no focus node.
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
        ..Description::new(&rule.id, Diagnostic::violation(KIND, text))
    }
}
