//! HL7's maps from FHIR to OMOP. Only as much of the FHIR Mapping Language is read as those maps use.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::Output;
use crate::omop::Tables;
use crate::r5::Elements;
use crate::sssom::{self, Row};

const DESCRIPTION: &str = "The elements and fields that HL7's maps from FHIR R5 to OMOP CDM 5.4 (HL7/fhir-omop-ig) join. HL7 \
    states no SKOS relation, so each row is skos:relatedMatch, and its comment keeps the map, the path and the condition.";
/// The parts of a Period and of a Quantity that go to different fields.
const KEPT_PARTS: [&str; 4] = ["start", "end", "value", "unit"];

/// What holds inside a pair of braces.
#[derive(Clone, Default)]
struct Scope {
    /// Each variable with its path.
    variables: Vec<(String, String)>,
    /// The codes of which an observation's category must have one.
    categories: String,
}

pub(crate) fn import(folder: &Path, r5: &Elements, omop: &Tables) -> Result<Output> {
    let mut rows = Vec::new();
    for (name, text) in crate::texts_in(folder)? {
        let lines = text
            .lines()
            .map(|line| line.split_once("// ").map_or(line, |(code, _)| code));
        let code = Vec::from_iter(lines.filter(|line| !line.trim().starts_with("//"))).join(" ");
        let used = Vec::from_iter(
            code.split("/StructureDefinition/")
                .skip(1)
                .filter_map(|rest| rest.split('"').next()),
        );
        let (resource, table) = used
            .first()
            .zip(used.last())
            .with_context(|| format!("{name} uses nothing"))?;
        // The map of a Bundle only calls the other maps.
        let Some(table) = omop.table(table) else {
            continue;
        };
        let mut map = Map {
            name: &name,
            resource,
            table,
            r5,
            omop,
            rows: &mut rows,
        };
        map.read(&code).with_context(|| format!("reading {name}"))?;
    }
    sssom::crosswalk("fhir-omop-hl7", DESCRIPTION, sssom::CC0, rows)
}

struct Map<'a> {
    name: &'a str,
    resource: &'a str,
    table: &'a str,
    r5: &'a Elements,
    omop: &'a Tables,
    rows: &'a mut Vec<Row>,
}

impl Map<'_> {
    fn read(&mut self, code: &str) -> Result<()> {
        let paths = [("src", ""), ("parent", ""), ("comp", ".component")];
        let variables =
            paths.map(|(name, rest)| (name.to_owned(), format!("{}{rest}", self.resource)));
        let mut scopes = vec![Scope {
            variables: variables.into(),
            ..Scope::default()
        }];
        let table = self.omop.term(self.table, None).context("no such table")?;
        self.rows.push(Row::related(
            format!("fhir:{}", self.resource),
            table,
            self.name.to_owned(),
        ));
        for statement in code.split_inclusive(['{', '}', ';']) {
            let mut scope = scopes.last().cloned().context("a brace closes too many")?;
            for rule in statement.split(" then ") {
                self.rule(rule, &mut scope)?;
            }
            match statement.chars().last() {
                Some('{') => scopes.push(scope),
                Some('}') => _ = scopes.pop(),
                _ => {}
            }
        }
        Ok(())
    }

    /// Reads a rule such as `src.value : Quantity as s -> tgt.field = s`.
    fn rule(&mut self, rule: &str, scope: &mut Scope) -> Result<()> {
        let (source, targets) = rule.split_once("->").unwrap_or((rule, ""));
        if let Some((_, codes)) = source.split_once("category.coding.code contains") {
            scope.categories = Vec::from_iter(codes.split('\'').skip(1).step_by(2)).join(" or ");
        }
        let words = Vec::from_iter(source.split_whitespace());
        let after = |keyword| {
            words
                .array_windows()
                .find(|[word, _]| *word == keyword)
                .map(|[_, next]| *next)
        };
        let first = words.first().copied().unwrap_or_default();
        let (variable, rest) = first.split_at(first.find('.').unwrap_or(first.len()));
        let Some((_, start)) = scope.variables.iter().rfind(|(name, _)| name == variable) else {
            return Ok(());
        };
        let mut path = format!("{start}{rest}");
        if let Some(chosen) =
            after(":").map(|name| format!("{path}{}{}", name[..1].to_uppercase(), &name[1..]))
        {
            path = if self.r5.has(&chosen) { chosen } else { path };
        }
        scope
            .variables
            .extend(after("as").map(|name| (name.to_owned(), path.clone())));
        for assignment in targets.split("tgt.").skip(1) {
            let field = assignment
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .next()
                .unwrap_or_default();
            let value = assignment
                .split_once('=')
                .map_or("", |(_, value)| value.trim());
            if value.starts_with(|c: char| c.is_ascii_digit() || c == '"') {
                continue;
            }
            let object = self
                .omop
                .term(self.table, Some(field))
                .with_context(|| format!("CDM 5.4 has no {}.{field}", self.table))?;
            let condition = (!scope.categories.is_empty())
                .then(|| format!("; if the category is {}", scope.categories));
            let comment = format!("{}: {path}{}", self.name, condition.unwrap_or_default());
            self.rows.push(Row::related(
                format!("fhir:{}", self.element(&path)?.replace('.', "/")),
                object,
                comment,
            ));
        }
        Ok(())
    }

    /// The path without the steps into a data type, such as `coding.code`.
    fn element<'p>(&self, path: &'p str) -> Result<&'p str> {
        let mut ends = [path.len()]
            .into_iter()
            .chain(path.rmatch_indices('.').map(|(end, _)| end));
        let end = ends
            .find(|end| self.r5.has(&path[..*end]))
            .unwrap_or_default();
        ensure!(path[..end].contains('.'), "R5 has no {path}");
        let is_kept = !path[..end].ends_with("identifier")
            && KEPT_PARTS.contains(&path[end..].trim_start_matches('.'));
        Ok(if is_kept { path } else { &path[..end] })
    }
}
