//! What the studies hold, for someone who is about to write a query.

use super::Studies;
use crate::base::{Diagnostic, Error, Result, did_you_mean, joined, quoted};
use crate::query::{Answer, Query};
use crate::rdf::sparql::print::written;
use crate::rdf::{curie, named_node, split_name};

const CLASSES: &str = "SELECT ?class (COUNT(*) AS ?nodes) (COUNT(DISTINCT ?graph) AS ?studies) {
  GRAPH ?graph { ?node a ?class } FILTER (?graph NOT IN (tg:vocabulary, tg:links))
} GROUP BY ?class ORDER BY DESC(?nodes) ?class";

const PROPERTIES: &str = r#"SELECT ?direction ?property ?range (COUNT(DISTINCT ?node) AS ?nodes) (MIN(?other) AS ?example) {
  { ?node a $class; ?property ?other FILTER (?property != rdf:type) BIND ("out" AS ?direction) }
  UNION { ?node a $class . ?other ?property ?node BIND ("in" AS ?direction) }
  OPTIONAL { ?other a ?otherClass }
  BIND (COALESCE(?otherClass, DATATYPE(?other), rdfs:Resource) AS ?range)
} GROUP BY ?direction ?property ?range ORDER BY DESC(?direction) DESC(?nodes) ?property ?range"#;

/// Each graph as a VoID dataset. Each part has its own variables, so that a row makes only that part.
pub(crate) const VOID: &str = r#"PREFIX void: <http://rdfs.org/ns/void#>
CONSTRUCT {
  ?whole a void:Dataset; void:triples ?size .
  ?typed void:classPartition ?ofClass . ?ofClass void:class ?class; void:entities ?nodes .
  ?using void:propertyPartition ?ofProperty . ?ofProperty void:property ?property; void:triples ?uses .
} {
  { SELECT ?whole (COUNT(*) AS ?size) { GRAPH ?whole { ?s ?p ?o } } GROUP BY ?whole }
  UNION { SELECT ?typed ?class (COUNT(*) AS ?nodes) { GRAPH ?typed { ?s a ?class } } GROUP BY ?typed ?class }
  UNION { SELECT ?using ?property (COUNT(*) AS ?uses) { GRAPH ?using { ?s ?property ?o } } GROUP BY ?using ?property }
  BIND (IRI(CONCAT(STR(?typed), "/void/class/", ENCODE_FOR_URI(STR(?class)))) AS ?ofClass)
  BIND (IRI(CONCAT(STR(?using), "/void/property/", ENCODE_FOR_URI(STR(?property)))) AS ?ofProperty)
} ORDER BY ?using ?typed ?whole ?class ?property"#;

/// How many properties the suggested query has.
const SUGGESTED: usize = 4;

impl Studies {
    /// Without a class: the classes in use, with the columns `class`, `nodes` and `studies`.
    ///
    /// With a class, as a CURIE or an IRI: the properties that lead out of its nodes and into them,
    /// with the columns `direction`, `property`, `range`, `nodes` and `example`. A query for the class
    /// comes as a diagnostic.
    ///
    /// ```
    /// let answer = trialgraph::Studies::open(["examples"])?.describe(Some("usdm:Encounter"))?;
    /// assert_eq!(answer.columns()[1], "property");
    /// # Ok::<(), trialgraph::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a study cannot be read, or no node has the class.
    pub fn describe(&self, class: Option<&str>) -> Result<Answer> {
        let classes = Query::trusted(CLASSES)?;
        let Some(class) = class else {
            return self.answer(&classes);
        };
        let studies = self.readable_twice()?;
        let answer =
            studies.answer(&Query::trusted(PROPERTIES)?.with_parameter("class", class)?)?;
        if answer.rows().is_empty() {
            let in_use = studies.quiet().answer(&classes)?;
            let names = Vec::from_iter(
                in_use
                    .rows()
                    .iter()
                    .flat_map(|row| &row[0])
                    .map(|class| curie(class.as_str())),
            );
            let local = |name: &str| name.rsplit(':').next().map(str::to_lowercase);
            let with_prefix = names.iter().find(|name| local(name) == local(class));
            let hint = did_you_mean(
                with_prefix.map_or(class, String::as_str),
                names.iter().map(String::as_str),
            );
            return Err(
                Error::usage(format!("no node has the class {}", quoted(class)))
                    .with_optional_hint(hint),
            );
        }
        self.events.say(&Diagnostic::note(
            "query-for-class",
            format!("a query to start from: {}", suggested(class, &answer)),
        ));
        Ok(answer)
    }

    /// Each graph of the studies as a dataset in the VoID vocabulary, with its counts by class and by
    /// property.
    ///
    /// # Errors
    /// If a study cannot be read.
    pub fn void(&self) -> Result<Answer> {
        self.answer(&Query::trusted(VOID)?)
    }
}

/// A query for the class's nodes, with the commonest of their properties that hold plain values.
fn suggested(class: &str, properties: &Answer) -> String {
    let term = |iri: &str| written(&named_node(iri).into());
    let mut chosen = indexmap::IndexMap::new();
    for row in properties.rows() {
        if let [_, Some(property), _, _, Some(example)] = &row[..]
            && !example.is_iri()
            && chosen.len() < SUGGESTED
        {
            let name = split_name(property.as_str()).1;
            let is_usable = name != "node"
                && !name.is_empty()
                && name.chars().all(|c| c.is_ascii_alphanumeric());
            if is_usable {
                chosen
                    .entry(format!("?{name}"))
                    .or_insert(term(property.as_str()));
            }
        }
    }
    let optional = String::from_iter(
        chosen
            .iter()
            .map(|(variable, property)| format!(" OPTIONAL {{ ?node {property} {variable} }}")),
    );
    let class = if class.starts_with("http") {
        term(class)
    } else {
        class.to_owned()
    };
    format!(
        "SELECT ?node {} {{ ?node a {class}{optional} }}",
        joined(chosen.into_keys(), " ")
    )
}
