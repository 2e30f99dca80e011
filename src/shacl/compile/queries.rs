//! The parts of SHACL-SPARQL: `sh:sparql`, constraint components, and their prefixes.

use rustc_hash::FxHashSet;

use super::{Compiler, name};
use crate::base::{Error, Result, quoted};
use crate::rdf::{TermId, curie, named_ref, owl};
use crate::shacl::plan::{Constraint, Shape, Test};
use crate::shacl::sparql::{PreBound, ShapeQuery, SparqlConstraint};
use crate::shacl::{Path, sh};

const RESERVED_VARIABLES: [&str; 6] = [
    "this",
    "shapesGraph",
    "currentShape",
    "path",
    "PATH",
    "value",
];

/// A constraint component that the shapes graph defines.
#[derive(Clone)]
pub(super) struct Component {
    node: TermId,
    parameters: Vec<Parameter>,
}

#[derive(Clone)]
struct Parameter {
    property: TermId,
    variable: String,
    is_optional: bool,
}

/// The longest NCName that an IRI ends with.
fn local_name(iri: &str) -> &str {
    let before = iri.trim_end_matches(|character: char| {
        character.is_alphanumeric() || "_-.".contains(character)
    });
    iri[before.len()..]
        .trim_start_matches(|character: char| !character.is_alphabetic() && character != '_')
}

impl Compiler<'_> {
    pub(super) fn read_components(&self) -> Result<Vec<Component>> {
        // Those in SHACL's own namespace are built in, even if the shapes graph holds a copy of
        // that vocabulary.
        let mut components = Vec::new();
        for node in self.instances(&[sh::CONSTRAINT_COMPONENT]) {
            if self.local_name(node).is_some() {
                continue;
            }
            let parameters = if self.graph.term(node).is_named_node() {
                self.graph
                    .objects(node, sh::PARAMETER)
                    .map(|parameter| self.read_parameter(parameter))
                    .collect()
            } else {
                Err(Error::input("it needs an IRI"))
            };
            let parameters = parameters.map_err(|error| {
                Error::input(format!(
                    "ill-formed constraint component {}: {error}",
                    name(self.graph, node)
                ))
            })?;
            components.push(Component { node, parameters });
        }
        Ok(components)
    }

    fn read_parameter(&self, node: TermId) -> Result<Parameter> {
        let path = self
            .only(node, sh::PATH)?
            .ok_or_else(|| Error::input("a sh:parameter needs a sh:path"))?;
        let variable = local_name(self.graph.text(self.iri("path", path)?));
        if RESERVED_VARIABLES.contains(&variable) {
            return Err(Error::input(format!(
                "a sh:parameter cannot have the name {}",
                quoted(variable)
            )));
        }
        Ok(Parameter {
            property: path,
            variable: variable.to_owned(),
            is_optional: self.flag(node, sh::OPTIONAL)?,
        })
    }

    pub(super) fn sparql_constraint(&self, shape: &Shape, node: TermId) -> Result<Option<Test>> {
        if self.flag(node, sh::DEACTIVATED)? {
            return Ok(None);
        }
        if self.graph.object(node, sh::SELECT).is_none() {
            return Err(self.takes("sparql", "a constraint with a sh:select", node));
        }
        self.sparql_test(shape, node, None, Vec::new()).map(Some)
    }

    /// The constraints that a shape states with the parameters of components.
    pub(super) fn component_constraints(&mut self, shape: &Shape) -> Result<Vec<Constraint>> {
        let graph = self.graph;
        let mut constraints = Vec::new();
        for component in self.components.clone() {
            let uses = self.arguments(shape, &component)?;
            if uses.is_empty() {
                continue;
            }
            let own_kind = if shape.path.is_some() {
                sh::PROPERTY_VALIDATOR
            } else {
                sh::NODE_VALIDATOR
            };
            let has_query = |node: &TermId| {
                graph
                    .object(*node, sh::SELECT)
                    .or(graph.object(*node, sh::ASK))
                    .is_some()
            };
            let mut validators = [own_kind, sh::VALIDATOR]
                .into_iter()
                .flat_map(|kind| graph.objects(component.node, kind));
            let Some(validator) = validators.find(has_query) else {
                let (component, shape) =
                    (curie(graph.text(component.node)), name(graph, shape.node));
                self.plan.warnings.push(format!("{component} has no SPARQL validator for the shape {shape}, so it checks nothing there"));
                continue;
            };
            for arguments in uses {
                let test = self.sparql_test(shape, validator, Some(component.node), arguments)?;
                constraints.push(Constraint {
                    parameter: component.parameters[0].property,
                    argument: component.node,
                    test,
                });
            }
        }
        Ok(constraints)
    }

    /// The variables and their values for each use of a component. A component with a single
    /// parameter may be used many times.
    fn arguments(
        &self,
        shape: &Shape,
        component: &Component,
    ) -> Result<Vec<Vec<(String, PreBound)>>> {
        let argument =
            |parameter: &Parameter, value| (parameter.variable.clone(), PreBound::Term(value));
        let iri = |parameter: &Parameter| named_ref(self.graph.text(parameter.property));
        let is_given =
            |parameter: &Parameter| self.graph.object(shape.node, iri(parameter)).is_some();
        if let [only] = &component.parameters[..] {
            return Ok(self
                .graph
                .objects(shape.node, iri(only))
                .map(|value| vec![argument(only, value)])
                .collect());
        }
        let parameters = &component.parameters;
        if !parameters.iter().any(is_given)
            || parameters
                .iter()
                .any(|parameter| !parameter.is_optional && !is_given(parameter))
        {
            return Ok(Vec::new());
        }
        let mut arguments = Vec::new();
        for parameter in parameters {
            arguments.extend(
                self.only(shape.node, iri(parameter))?
                    .map(|value| argument(parameter, value)),
            );
        }
        Ok(vec![arguments])
    }

    fn sparql_test(
        &self,
        shape: &Shape,
        node: TermId,
        component: Option<TermId>,
        mut variables: Vec<(String, PreBound)>,
    ) -> Result<Test> {
        variables.push(("shapesGraph".to_owned(), PreBound::ShapesGraph));
        variables.push(("currentShape".to_owned(), PreBound::Term(shape.node)));
        variables.push(("this".to_owned(), PreBound::Focus));
        let query = self.query(node, shape.stated_path(self.graph), variables)?;

        Ok(Test::Sparql(Box::new(SparqlConstraint {
            node,
            component,
            query,
        })))
    }

    pub(super) fn target_query(&self, node: TermId) -> Result<ShapeQuery> {
        if self.graph.object(node, sh::SELECT).is_none() {
            return Err(self.takes("target", "a target with a sh:select", node));
        }
        self.query(node, None, Vec::new())
    }

    fn query(
        &self,
        node: TermId,
        path: Option<Path>,
        mut variables: Vec<(String, PreBound)>,
    ) -> Result<ShapeQuery> {
        let is_ask = self.graph.object(node, sh::SELECT).is_none();
        let (name, property) = if is_ask {
            variables.push(("value".to_owned(), PreBound::Value));
            ("ask", sh::ASK)
        } else {
            ("select", sh::SELECT)
        };
        let text = self
            .only(node, property)?
            .map_or(Ok(""), |text| self.text(name, text))?;
        Ok(ShapeQuery {
            is_ask,
            text: text.to_owned(),
            prefixes: self.prefixes(node)?,
            path,
            variables,
            author: self.author,
            rewritten: Default::default(),
        })
    }

    /// The declarations at `sh:prefixes/owl:imports*/sh:declare`.
    fn prefixes(&self, node: TermId) -> Result<Vec<(String, String)>> {
        let graph = self.graph;
        let mut pending: Vec<_> = graph.objects(node, sh::PREFIXES).collect();
        let mut seen: FxHashSet<_> = pending.iter().copied().collect();
        let mut prefixes: Vec<(String, String)> = Vec::new();
        while let Some(holder) = pending.pop() {
            pending.extend(
                graph
                    .objects(holder, owl::IMPORTS)
                    .filter(|imported| seen.insert(*imported)),
            );
            for declaration in graph.objects(holder, sh::DECLARE) {
                let parts = self
                    .only(declaration, sh::PREFIX)?
                    .zip(self.only(declaration, sh::NAMESPACE)?);
                let (prefix, namespace) = parts.ok_or_else(|| {
                    Error::input("a sh:declare needs a sh:prefix and a sh:namespace")
                })?;
                let (prefix, namespace) = (self.text("prefix", prefix)?, graph.text(namespace));
                if prefixes
                    .iter()
                    .any(|(known, other)| known == prefix && other != namespace)
                {
                    return Err(Error::input(format!(
                        "its sh:prefixes give {} two namespaces",
                        quoted(prefix)
                    )));
                }
                prefixes.push((prefix.to_owned(), namespace.to_owned()));
            }
        }
        Ok(prefixes)
    }
}
