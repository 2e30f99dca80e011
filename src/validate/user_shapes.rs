//! A user's own shapes: each that has a target is a rule.

use oxrdf::vocab::rdfs;
use oxrdf::{Literal, Triple, TripleRef};

use super::catalog::{Check, Rule};
use super::conformance::RuleSet;
use super::findings::Fault;
use super::linked::{self, LinkedStudies};
use super::run::{Found, Run};
use crate::base::{Diagnostic, Error, Result};
use crate::enrich::MappedGraph;
use crate::mappings::Mappings;
use crate::rdf::sparql::with_large_stack;
use crate::rdf::{curie, read as read_rdf};
use crate::shacl::{Data, Outcome, Shapes};
use crate::study::Study;
use crate::syntax::Source;

/// The kind of every finding of a user's shape.
pub(super) const KIND: &str = "shape";

#[derive(Debug)]
pub(super) struct UserShapes {
    pub(super) set: RuleSet,
    /// Shapes that name no link do not see the links, so a closed shape need not list them.
    pub(super) reads_links: bool,
    file: String,
}

/// What a user's shapes see: the exported graph, and the model's hierarchy, so that a shape can
/// target an ancestor class. They also see the user's own triples and, if they ask about links, the study's
/// links and the linked studies.
fn data<'a>(study: &'a Study, linked: &LinkedStudies, file: &UserShapes) -> Result<Data<'a>> {
    let mappings = Mappings::new();
    let mapped = study.mapped(&mappings)?;
    let links = file.reads_links.then(|| linked.links(study)).transpose()?;
    let mut around = links
        .as_ref()
        .map(|links| linked.surroundings(study, links))
        .unwrap_or_default();
    if !study.is_ours() {
        around
            .neighbours
            .extend(study.graph.terms().filter_map(|term| linked.home_of(term)));
        around.neighbours.sort_by_key(|other| other.graph_iri());
        around.neighbours.dedup_by_key(|other| other.graph_iri());
    }
    let mut neighbours = Vec::new();
    for other in around.neighbours {
        neighbours.push((other, other.mapped(&mappings)?));
    }
    // The triples are collected, so that all have the lifetime of the shortest.
    let mut of_study = Vec::from_iter(mapped.added_triples().chain(vocabulary(study, &mapped)));
    let mut context = [None, Some(study)]
        .map(|about| linked.own_triples(about, study))
        .concat();
    for (other, mapped) in &neighbours {
        context.extend(mapped.triples().chain(vocabulary(other, mapped)));
        context.extend(linked.own_triples(Some(other), study));
    }
    of_study.extend(around.of_study);
    context.extend(around.other_links);
    let data = Data::with_added(&study.graph, of_study, context);
    if study.is_ours() {
        return Ok(data);
    }
    // A study's node is checked with its study.
    Ok(data.without_targets(|node| linked.home_of(node).is_some()))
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
                set: RuleSet::new(shapes, Check::Shapes),
                file: source.file.clone(),
            })
        };
        with_large_stack(read).map_err(|error| error.in_file(&source.file))
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        let warnings = self.set.shapes.warnings().iter();
        warnings.map(|text| Diagnostic::warning("shape-without-effect", text).in_file(&self.file))
    }

    pub(super) fn to_n_triples(&self) -> String {
        self.set
            .shapes
            .graph()
            .triples()
            .map(|triple| format!("{triple} .\n"))
            .collect()
    }
}

impl Run<'_> {
    pub(super) fn user_shapes(&self) -> Result<Found> {
        let mut found = Found::default();
        for file in &self.validator.shapes {
            let data =
                data(self.study, &self.validator.linked, file)?.with_stop(&self.validator.stop);
            let run = || {
                let validation = file.set.shapes.on(&data);
                for written in &file.set.rules {
                    found.add(self.rule(written, &validation, describe)?);
                }
                Ok(())
            };
            with_large_stack(run).map_err(|error| error.in_file(&file.file))?;
        }
        Ok(found)
    }
}

fn describe(rule: &Rule, outcome: Outcome) -> Fault {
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
    Fault::of_shape(outcome, &rule.id, Diagnostic::violation(KIND, text))
}
